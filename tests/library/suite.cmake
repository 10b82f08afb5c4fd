find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
set(compare_ocaml
  ${Python3_EXECUTABLE} -B ${PROJECT_SOURCE_DIR}/tools/compare-ocaml --bin ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
add_test(NAME library COMMAND ${compare_ocaml} library)
add_test(NAME examples COMMAND ${compare_ocaml} examples)
add_test(NAME generated_ml COMMAND ${compare_ocaml} generated --count 8)
add_test(NAME generated_formats COMMAND ${compare_ocaml} formats --count 2)
add_test(NAME mutant_ml COMMAND ${compare_ocaml} mutants --count 60 --size 4)
add_test(NAME library_names COMMAND ${compare_ocaml} names)
set_tests_properties(generated_ml generated_formats mutant_ml library_names PROPERTIES SKIP_RETURN_CODE 77)
add_test(NAME grants
  COMMAND ${Python3_EXECUTABLE} -B ${CMAKE_CURRENT_LIST_DIR}/test_grants.py ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
