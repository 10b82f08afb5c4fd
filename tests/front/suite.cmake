tal_add_suite(front)
