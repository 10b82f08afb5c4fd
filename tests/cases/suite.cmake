tal_add_suite(cases)
