# Linked with the shared library alone, so it has its own copy of the runner.
check_PROGRAMS += tests/unit/test_library
tests_unit_test_library_SOURCES = tests/unit/test_library.c tests/support/runner.c \
	daemon/common/blas_threads.c lib/base/blas_control.c
tests_unit_test_library_CFLAGS = $(AM_CFLAGS)
tests_unit_test_library_LDADD = lib/libasymm.la $(CHECK_LIBS)
tests_unit_test_library_LDFLAGS = -no-install
