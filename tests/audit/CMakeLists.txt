fenchel_add_test_suite(audit)
target_compile_definitions(test_audit PRIVATE FENCHEL_SAMPLE_FLUIDS="${PROJECT_SOURCE_DIR}/tests/models/fluids")
