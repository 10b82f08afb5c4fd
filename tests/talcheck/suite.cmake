tal_add_suite(talcheck)
