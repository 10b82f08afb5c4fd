tal_add_suite(stages)
