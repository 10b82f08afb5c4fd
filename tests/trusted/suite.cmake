find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME trusted_lines COMMAND Python3::Interpreter -B ${PROJECT_SOURCE_DIR}/tools/trusted-lines --check)
add_test(NAME trusted_boundary COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_LIST_DIR}/test_boundary.py)
set_tests_properties(trusted_boundary PROPERTIES ENVIRONMENT TAL_BUILD=${CMAKE_BINARY_DIR})
