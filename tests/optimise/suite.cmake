tal_add_suite(optimise)
