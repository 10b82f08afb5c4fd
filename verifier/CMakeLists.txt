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
