tal_add_suite(courses)
