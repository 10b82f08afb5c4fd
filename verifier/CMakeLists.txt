cmake_minimum_required(VERSION 3.25)
project(talcheck VERSION 1.0.0 LANGUAGES CXX)
include(${CMAKE_CURRENT_SOURCE_DIR}/build.cmake)

# The load path: the standard library and Variant2 only.
add_library(tal_verifier STATIC)
tal_add_folders(tal_verifier trusted/syntax trusted/check trusted/binary)
tal_may_include(tal_verifier verifier/trusted)
target_link_libraries(tal_verifier PUBLIC Boost::headers)
set_target_properties(tal_verifier PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

# The checker at its smallest: a main, and the load path.
add_executable(talcheck-min talcheck-min.cpp)
target_link_libraries(talcheck-min PRIVATE tal_verifier)

# An object's imports and exports in a host's terms. libtal holds it, so it too uses the standard library alone.
add_library(tal_interface STATIC)
tal_add_folders(tal_interface interface)
tal_may_include(tal_interface verifier/interface)
target_link_libraries(tal_interface PUBLIC tal_verifier)
set_target_properties(tal_interface PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)

# Beside it: source files, the text notation, the prover, and reports.
add_library(tal_text STATIC)
tal_add_folders(tal_text source text prover command_line report report/refusals report/lessons report/derivations)
tal_may_include(tal_text verifier)
target_link_libraries(tal_text PUBLIC tal_interface fmt::fmt nlohmann_json::nlohmann_json)
target_compile_definitions(tal_text PUBLIC TAL_VERSION="${PROJECT_VERSION}")

find_package(zydis REQUIRED)
add_library(tal_listing STATIC)
tal_add_folders(tal_listing disassembly)
target_link_libraries(tal_listing PUBLIC tal_text PRIVATE Zydis::Zydis)

# Adds `std::span<const tal::EmbeddedFile> FUNCTION()` to a target. It gives the text files that match a pattern, by name.
function(tal_embed target function pattern)
  file(GLOB paths CONFIGURE_DEPENDS ${pattern})
  string(MAKE_C_IDENTIFIER ${function} name)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/embed.cmake)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DFUNCTION=${function} -DPATTERN=${pattern} -DOUTPUT=${output} -P ${script}
    DEPENDS ${paths} ${script}
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()

add_executable(talcheck)
tal_add_folders(talcheck talcheck)
tal_embed(talcheck tal::rule_examples ${CMAKE_CURRENT_SOURCE_DIR}/rules/*.tal)
target_link_libraries(talcheck PRIVATE tal_listing CLI11::CLI11)
tal_build_quickly(tal_interface tal_text tal_listing talcheck)
