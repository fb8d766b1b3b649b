fenchel_add_test_suite(io HOST_ONLY)
