tal_add_suite(generator)
# Unlike other test code, the generator runs many times over.
target_compile_options(test_generator PRIVATE $<$<CONFIG:Release>:-O1>)
