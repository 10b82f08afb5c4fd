cmake_minimum_required(VERSION 3.25)
project(talcheck VERSION 1.0.0 LANGUAGES CXX)
include(${CMAKE_CURRENT_SOURCE_DIR}/build.cmake)

# The load path: the standard library and Variant2 only.
add_library(tal_verifier STATIC)
tal_add_folders(tal_verifier tal/syntax tal/check tal/binary)
target_include_directories(tal_verifier PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(tal_verifier PUBLIC Boost::headers)
set_target_properties(tal_verifier PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

# Beside it: source files, the text notation, and reports.
add_library(tal_text STATIC)
tal_add_folders(tal_text tal/source tal/text tal/report)
target_link_libraries(tal_text PUBLIC tal_verifier fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(tal_text PUBLIC TAL_VERSION="${PROJECT_VERSION}")

find_package(zydis REQUIRED)
add_library(tal_listing STATIC)
tal_add_folders(tal_listing tal/listing)
target_link_libraries(tal_listing PUBLIC tal_text PRIVATE Zydis::Zydis)

# The examples that --rule shows become string literals.
file(GLOB rule_examples CONFIGURE_DEPENDS rules/*.tal)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${rule_examples})
set(RULE_EXAMPLES "")
foreach(example ${rule_examples})
  file(READ ${example} text)
  cmake_path(GET example FILENAME name)
  string(APPEND RULE_EXAMPLES "    {\"${name}\", R\"example(${text})example\"},\n")
endforeach()
configure_file(talcheck/rule_examples.cpp.in rule_examples.cpp @ONLY)

add_executable(talcheck ${CMAKE_CURRENT_BINARY_DIR}/rule_examples.cpp)
tal_add_folders(talcheck talcheck)
target_link_libraries(talcheck PRIVATE tal_listing CLI11::CLI11)
