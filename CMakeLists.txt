# One project for all the addons of a checkout, so that they share the search for compilers, and the binding.
cmake_minimum_required(VERSION 3.16)
project(resolvent LANGUAGES CXX)
include(native/cmake/ResolventAddon.cmake)

file(GLOB package_lists CONFIGURE_DEPENDS native/CMakeLists.txt plugins/*/CMakeLists.txt)
foreach(package_list ${package_lists})
  get_filename_component(RESOLVENT_PACKAGE ${package_list} DIRECTORY)
  add_subdirectory(${RESOLVENT_PACKAGE})
endforeach()
