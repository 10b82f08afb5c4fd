# Settings that the verifier's own build and the whole project's share.
include_guard(GLOBAL)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")

# Only Debian 12's compiler is known to give none.
string(REGEX MATCH "^GNU 12[.]" known_compiler "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
string(COMPARE NOTEQUAL "${known_compiler}" "" known_compiler)
option(TAL_WERROR "Treat warnings as errors" ${known_compiler})
option(TAL_UNITY "Compile each folder as one unit: quicker from scratch, slower after an edit" ON)
# Plain structs are filled in part on purpose, and leave the rest to their defaults.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${TAL_WERROR}>:-Werror>)
# g++ 12 reports both of these inside Boost's small_vector and variant, on paths that can't be taken.
add_compile_options("$<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-stringop-overread;-Wno-maybe-uninitialized>")

find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(CLI11 REQUIRED)

# Adds the sources of each folder to a target, a folder to a unit.
function(tal_add_folders target)
  foreach(folder ${ARGN})
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    string(MAKE_C_IDENTIFIER ${folder} group)
    target_sources(${target} PRIVATE ${sources})
    set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${TAL_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# Lets a target, and what links it, include these parts of the project. Each is a link in a folder of the target's
# own, so including anything else fails to compile. A part is named from the project's root.
function(tal_may_include target)
  foreach(part ${ARGN})
    string(REGEX REPLACE "^verifier" "." inside ${part})
    if(inside STREQUAL part)
      set(inside ../${part})
    endif()
    cmake_path(SET source NORMALIZE ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${inside})
    set(link ${CMAKE_BINARY_DIR}/visible/${target}/${part})
    cmake_path(GET link PARENT_PATH parent)
    file(MAKE_DIRECTORY ${parent})
    file(CREATE_LINK ${source} ${link} SYMBOLIC)
  endforeach()
  target_include_directories(${target} PUBLIC ${CMAKE_BINARY_DIR}/visible/${target})
endfunction()

# For targets whose speed nobody waits on: a release build optimises them less, and is done sooner.
function(tal_build_quickly)
  foreach(target ${ARGN})
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  endforeach()
endfunction()
