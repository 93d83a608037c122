check_PROGRAMS += tests/unit/test_record tests/unit/test_merge
check_PROGRAMS += tests/unit/test_auth tests/unit/test_transaction tests/unit/test_trial
