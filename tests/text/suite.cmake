tal_add_suite(text)
