# One project for all the addons of a checkout, so that they share the search for compilers, and the binding.
cmake_minimum_required(VERSION 3.16)
project(resolvent LANGUAGES CXX)
include(native/cmake/ResolventAddon.cmake)

file(GLOB package_lists CONFIGURE_DEPENDS native/CMakeLists.txt plugins/*/CMakeLists.txt)
foreach(package_list ${package_lists})
  get_filename_component(RESOLVENT_PACKAGE ${package_list} DIRECTORY)
  add_subdirectory(${RESOLVENT_PACKAGE})
endforeach()

# The kernels as a packed `native` carries them: the same objects, stripped.
# They are bound at once, so on a system that lacks a symbol they fail to load, and are built from source.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_library(portable_kernels MODULE $<TARGET_OBJECTS:kernels>)
  add_dependencies(portable_kernels kernels)
  set_target_properties(portable_kernels PROPERTIES
    PREFIX "" OUTPUT_NAME kernels SUFFIX .node LIBRARY_OUTPUT_DIRECTORY $<1:${CMAKE_BINARY_DIR}/portable>)
  target_link_libraries(portable_kernels PRIVATE resolvent_binding)
  target_link_options(portable_kernels PRIVATE -s -pthread LINKER:-z,now)
endif()

# The tests' own addons: faults that the sanitizers must see, and one use of all that the binding offers.
if(RESOLVENT_SANITIZE)
  resolvent_addon(faults SOURCES native/test/planted/faults.cc)
  resolvent_addon(sample SOURCES native/test/outside/cpp/sample.cc)
endif()
