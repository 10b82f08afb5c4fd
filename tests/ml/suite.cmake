tal_add_suite(ml)
