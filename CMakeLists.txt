cmake_minimum_required(VERSION 3.25)
project(talc VERSION 1.0.0 LANGUAGES C CXX ASM)
include(verifier/build.cmake)

option(TAL_TESTS "Build the tests" ON)

add_subdirectory(verifier)
add_subdirectory(runtime)
add_subdirectory(compiler)
if(TAL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
