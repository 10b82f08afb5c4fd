tal_add_suite(talcheck)
add_dependencies(test_talcheck talc talcheck talrun)
