tal_add_suite(generator)
