find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
set(compare_ocaml
  ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/tools/compare-ocaml --bin ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_test(NAME library COMMAND ${compare_ocaml} library)
add_test(NAME examples COMMAND ${compare_ocaml} examples)
add_test(NAME generated_ml COMMAND ${compare_ocaml} generated --count 8)
set_tests_properties(generated_ml PROPERTIES SKIP_RETURN_CODE 77)
