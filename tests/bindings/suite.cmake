# tal.hpp is tested as a host has it: with libtal, and nothing else of ours.
set(bindings_plugin ${CMAKE_CURRENT_BINARY_DIR}/bindings_plugin.o)
add_custom_command(OUTPUT ${bindings_plugin}
  COMMAND talc build --metered ${CMAKE_CURRENT_LIST_DIR}/plugin.ml -o ${bindings_plugin}
  DEPENDS talc ${CMAKE_CURRENT_LIST_DIR}/plugin.ml)
add_executable(test_cpp_host bindings/cpp_host.cpp ${bindings_plugin})
set_source_files_properties(${bindings_plugin} PROPERTIES HEADER_FILE_ONLY ON)
target_link_libraries(test_cpp_host PRIVATE doctest::doctest tal::static)
target_compile_definitions(test_cpp_host PRIVATE PLUGIN="${bindings_plugin}")
target_compile_options(test_cpp_host PRIVATE -O0)
add_executable(random_values bindings/random_values.c)
target_link_libraries(random_values PRIVATE tal::static)
set_target_properties(test_cpp_host random_values PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
add_test(NAME cpp_host COMMAND test_cpp_host)

find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
foreach(name python_host round_trip)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_LIST_DIR}/test_${name}.py)
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "PYTHONPATH=${CMAKE_BINARY_DIR}/python;TAL_BUILD=${CMAKE_BINARY_DIR};CXX=${CMAKE_CXX_COMPILER}")
endforeach()
add_test(NAME plugins_example COMMAND bash -c
  "'${PROJECT_SOURCE_DIR}/examples/plugins/demo' '${CMAKE_BINARY_DIR}' | diff - '${PROJECT_SOURCE_DIR}/examples/plugins/demo.out'")
