tal_add_suite(processor)
