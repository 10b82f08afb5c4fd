tal_add_suite(debug tal_api)
add_dependencies(test_debug talc talrun)
