tal_add_suite(machine)
target_sources(test_machine PRIVATE generator/generator.cpp generator/world.cpp)
