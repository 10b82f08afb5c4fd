find_package(doctest REQUIRED)

add_library(test_support STATIC)
tal_add_folders(test_support support)
target_include_directories(test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC doctest::doctest talc_compiler)
target_compile_definitions(test_support PUBLIC
  TAL_SOURCE_DIR="${PROJECT_SOURCE_DIR}" TAL_BIN_DIR="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}")

# Makes the doctest program test_NAME from the sources in tests/NAME.
function(tal_add_suite name)
  add_executable(test_${name})
  tal_add_folders(test_${name} ${name})
  target_link_libraries(test_${name} PRIVATE test_support ${ARGN})
  # Test code runs once, so optimising it costs more than it saves.
  target_compile_options(test_${name} PRIVATE -O0)
  set_target_properties(test_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND test_${name})
endfunction()

# Each folder registers its own tests.
file(GLOB suites CONFIGURE_DEPENDS */suite.cmake)
foreach(suite ${suites})
  include(${suite})
endforeach()
include(variants.cmake)
