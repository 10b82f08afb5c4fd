tal_add_suite(machine)
