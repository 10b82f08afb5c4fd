# It needs the programs extracted from Coq, so tools/prove runs it, and ctest does not.
add_executable(test_model verifier/objects.cpp verifier/mutants.cpp)
tal_add_folders(test_model model)
target_link_libraries(test_model PRIVATE test_support Zydis)
target_compile_definitions(test_model PRIVATE TAL_PROOFS_DIR="${CMAKE_BINARY_DIR}/proofs")
target_compile_options(test_model PRIVATE -O0)
set_target_properties(test_model PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
