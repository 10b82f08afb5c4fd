tal_add_suite(verifier Zydis)
