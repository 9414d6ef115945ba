# The project by which build.js compiles one package: this one, or the one in RESOLVENT_PACKAGE.
cmake_minimum_required(VERSION 3.16)
project(resolvent_native LANGUAGES CXX)
include(cmake/ResolventAddon.cmake)

if(NOT RESOLVENT_PACKAGE STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  add_subdirectory(${RESOLVENT_PACKAGE} package)
  return()
endif()

file(GLOB_RECURSE kernel_sources CONFIGURE_DEPENDS cpp/*.cc)
list(FILTER kernel_sources EXCLUDE REGEX "/cpp/(binding|external|mpi)/[^/]*$")
get_target_property(binding_sources resolvent_binding SOURCES)
list(REMOVE_ITEM kernel_sources ${binding_sources})
resolvent_addon(kernels SOURCES ${kernel_sources})
target_compile_options(kernels PRIVATE -fopenmp-simd -pthread)
target_link_options(kernels PRIVATE -pthread)

file(GLOB mpi_sources CONFIGURE_DEPENDS cpp/mpi/*.cc)
resolvent_addon(mpi SOURCES ${mpi_sources} MPI)

resolvent_addon(metis SOURCES cpp/external/metis.cc HEADERS metis.h HEADER_FOLDERS metis LIBRARIES metis)

resolvent_addon(ptscotch SOURCES cpp/external/ptscotch.cc MPI
  HEADERS ptscotch.h HEADER_FOLDERS ptscotch scotch LIBRARIES ptscotch scotch scotcherr)
if(TARGET ptscotch)
  # Scotch's libraries leave their error handlers for the program to link.
  target_link_options(ptscotch PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--no-as-needed>)
endif()
