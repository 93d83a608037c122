check_PROGRAMS += tests/unit/test_record tests/unit/test_merge
check_PROGRAMS += tests/unit/test_gate

check_PROGRAMS += tests/unit/test_pid_cache
tests_unit_test_pid_cache_SOURCES = tests/unit/test_pid_cache.c daemon/server/pid_cache.c
