# Defines resolvent_addon, which the CMakeLists.txt of any package may call. docs/native-addons.md is the manual.
# RESOLVENT_PACKAGE is the folder of the package that is being configured.
include_guard(GLOBAL)

get_filename_component(RESOLVENT_NATIVE ${CMAKE_CURRENT_LIST_DIR} DIRECTORY)
execute_process(
  COMMAND node -p "require('node-addon-api').include_dir"
  WORKING_DIRECTORY ${RESOLVENT_NATIVE}
  OUTPUT_VARIABLE addon_api_folder
  OUTPUT_STRIP_TRAILING_WHITESPACE)
get_filename_component(addon_api_folder "${addon_api_folder}" ABSOLUTE BASE_DIR ${RESOLVENT_NATIVE})

# build.js reads it. A line has an addon's name, its package, and what keeps it from being built, if anything.
set(RESOLVENT_ADDON_LIST ${CMAKE_BINARY_DIR}/addons.txt)
file(WRITE ${RESOLVENT_ADDON_LIST} "")

set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)

# The Node-API layer is compiled once for all the addons of a project.
set(cpp ${RESOLVENT_NATIVE}/cpp)
add_library(resolvent_binding STATIC EXCLUDE_FROM_ALL
  ${cpp}/binding/addon.cc ${cpp}/support/arrays.cc ${cpp}/support/csr.cc ${cpp}/support/execution.cc
  ${cpp}/support/indices.cc)
target_compile_features(resolvent_binding PUBLIC cxx_std_20)
# The last lets a worker be terminated during a callback.
target_compile_definitions(resolvent_binding PRIVATE
  NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS)
# -Wno-psabi: wide vectors cross only calls that are inlined.
target_compile_options(resolvent_binding PUBLIC -O2 -Wall -Wextra -Wno-psabi -ffp-contract=fast -fno-math-errno)
target_include_directories(resolvent_binding PUBLIC ${cpp})
target_include_directories(resolvent_binding SYSTEM PRIVATE ${CMAKE_JS_INC} ${addon_api_folder})
target_link_libraries(resolvent_binding PUBLIC ${CMAKE_JS_LIB})
# Node unloads an addon when its worker ends, though our threads, or those of BLAS or MPI, may still run in it.
target_link_options(resolvent_binding INTERFACE $<$<PLATFORM_ID:Linux>:LINKER:-z,nodelete>)

option(RESOLVENT_SANITIZE "Compile with AddressSanitizer and UBSan, as scripts/sanitized.js does" OFF)
if(RESOLVENT_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow)
  # The library's assertions see an index past a span or a vector's size, where the memory itself goes on.
  target_compile_definitions(resolvent_binding PUBLIC
    RESOLVENT_SANITIZE _GLIBCXX_ASSERTIONS _GLIBCXX_SANITIZE_VECTOR)
  # With the attribute, inlining all the checks takes minutes for one file.
  target_compile_definitions(resolvent_binding PUBLIC flatten=)
  target_compile_options(resolvent_binding PUBLIC ${sanitizers} -O1 -g1 -fno-omit-frame-pointer -w)
  # Node exports copies of some templates, which have no checks.
  target_link_options(resolvent_binding INTERFACE ${sanitizers} LINKER:-Bsymbolic)
endif()

# Makes the target resolvent_mpi, if MPI is found.
function(_resolvent_find_mpi)
  get_property(has_looked GLOBAL PROPERTY RESOLVENT_MPI_LIBRARIES SET)
  if(has_looked)
    return()
  endif()
  # Findings in the cache would hide an MPI that has been installed, or chosen, since they were made.
  set(choice "$ENV{MPICXX}|$ENV{MPI_HOME}")
  if(NOT RESOLVENT_MPI_CHOICE STREQUAL choice)
    get_cmake_property(findings CACHE_VARIABLES)
    list(FILTER findings INCLUDE REGEX "^MPI(EXEC_EXECUTABLE|_CXX_|_RESULT_|_.*_LIBRARY)")
    foreach(finding ${findings})
      unset(${finding} CACHE)
    endforeach()
    unset(RESOLVENT_MPI_CHOICE CACHE)
    if(NOT "$ENV{MPICXX}" STREQUAL "")
      find_program(MPI_CXX_COMPILER $ENV{MPICXX})
      if(NOT MPI_CXX_COMPILER)
        message(FATAL_ERROR "MPICXX names $ENV{MPICXX}, and there is no such program.")
      endif()
    endif()
  endif()
  set(MPI_CXX_SKIP_MPICXX ON CACHE BOOL "Only MPI's C interface is used" FORCE)
  find_package(MPI 3 COMPONENTS CXX)
  set_property(GLOBAL PROPERTY RESOLVENT_MPI_LIBRARIES "${MPI_CXX_LIBRARIES}")
  if(MPI_CXX_FOUND)
    set(RESOLVENT_MPI_CHOICE "${choice}" CACHE INTERNAL "")
    add_library(resolvent_mpi STATIC EXCLUDE_FROM_ALL ${RESOLVENT_NATIVE}/cpp/binding/mpi.cc)
    target_link_libraries(resolvent_mpi PUBLIC resolvent_binding MPI::MPI_CXX)
    target_compile_definitions(resolvent_mpi PUBLIC RESOLVENT_WITH_MPI)
  endif()
endfunction()

# Sets `other` to the MPI that a library loads, if that is not ours. Two in one process crash it.
function(_resolvent_other_mpi library other)
  set(${other} "" PARENT_SCOPE)
  execute_process(COMMAND ldd ${library} OUTPUT_VARIABLE loaded ERROR_QUIET)
  if(NOT loaded MATCHES "[ \t](libmpi(ch)?\\.so[.0-9]*) =>")
    return()
  endif()
  set(name ${CMAKE_MATCH_1})
  get_property(ours GLOBAL PROPERTY RESOLVENT_MPI_LIBRARIES)
  foreach(path ${ours})
    get_filename_component(path ${path} REALPATH)
    if(path MATCHES "/${name}[.0-9]*$")
      return()
    endif()
  endforeach()
  # A compiler that links MPI by itself lists no library to compare with.
  if(ours)
    set(${other} ${name} PARENT_SCOPE)
  endif()
endfunction()

# resolvent_addon(NAME SOURCES ... [HEADERS ...] [HEADER_FOLDERS ...] [LIBRARIES ...] [MPI] [OPENMP])
# Makes the target NAME if all that it needs is found. That is looked for each time, as it may come or go.
function(resolvent_addon name)
  cmake_parse_arguments(PARSE_ARGV 1 ADDON "MPI;OPENMP" "" "SOURCES;HEADERS;HEADER_FOLDERS;LIBRARIES")
  if(ADDON_UNPARSED_ARGUMENTS OR NOT ADDON_SOURCES)
    message(FATAL_ERROR "Write resolvent_addon(${name} SOURCES file ...), then any other keywords.")
  endif()
  set(obstacles "")
  set(folders "")
  set(libraries "")
  if(ADDON_MPI)
    _resolvent_find_mpi()
    if(NOT TARGET resolvent_mpi)
      list(APPEND obstacles "MPI was not found")
    endif()
  endif()
  foreach(header ${ADDON_HEADERS})
    find_path(resolvent_found ${header} PATH_SUFFIXES ${ADDON_HEADER_FOLDERS})
    if(resolvent_found)
      list(APPEND folders ${resolvent_found})
    else()
      list(APPEND obstacles "${header} was not found")
    endif()
    unset(resolvent_found CACHE)
  endforeach()
  foreach(library ${ADDON_LIBRARIES})
    string(REPLACE "|" ";" names ${library})
    find_library(resolvent_found NAMES ${names})
    list(APPEND libraries ${resolvent_found})
    if(NOT resolvent_found)
      string(REPLACE "|" " or lib" names ${library})
      list(APPEND obstacles "lib${names} was not found")
    elseif(ADDON_MPI AND TARGET resolvent_mpi)
      _resolvent_other_mpi(${resolvent_found} other)
      if(other)
        list(APPEND obstacles "${resolvent_found} was built for another MPI (${other})")
      endif()
    endif()
    unset(resolvent_found CACHE)
  endforeach()
  list(APPEND obstacles "")
  list(POP_FRONT obstacles obstacle)
  file(APPEND ${RESOLVENT_ADDON_LIST} "${name}\t${RESOLVENT_PACKAGE}\t${obstacle}\n")
  if(obstacle)
    return()
  endif()

  add_library(${name} MODULE ${ADDON_SOURCES} ${CMAKE_JS_SRC})
  set_target_properties(${name} PROPERTIES
    PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY $<1:${CMAKE_BINARY_DIR}/Release>)
  target_include_directories(${name} SYSTEM PRIVATE ${folders})
  target_link_libraries(${name} PRIVATE resolvent_binding ${libraries})
  if(ADDON_MPI)
    target_link_libraries(${name} PRIVATE resolvent_mpi)
  endif()
  if(ADDON_OPENMP)
    find_package(OpenMP COMPONENTS CXX)
    if(OpenMP_CXX_FOUND)
      target_link_libraries(${name} PRIVATE OpenMP::OpenMP_CXX)
    endif()
  endif()
endfunction()
