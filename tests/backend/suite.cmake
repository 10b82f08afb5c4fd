tal_add_suite(backend)
