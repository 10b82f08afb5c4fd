tal_add_suite(runtime tal_api)
target_link_libraries(test_runtime PRIVATE tal_explain)
add_dependencies(test_runtime talrun)
