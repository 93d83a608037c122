explore_sources = \
	tests/explore/fingerprint.c tests/explore/fingerprint.h \
	tests/explore/gates.c tests/explore/gates.h \
	tests/explore/hosts.c tests/explore/hosts.h \
	tests/explore/scenario.h \
	tests/explore/search.c tests/explore/search.h \
	tests/explore/seen.c tests/explore/seen.h

EXTRA_PROGRAMS += tests/explore/explore
tests_explore_explore_SOURCES = tests/explore/explore.c $(explore_sources)
tests_explore_explore_LDADD = lib/libcore.la

if HAVE_CHECK
check_PROGRAMS += tests/explore/test_explore
tests_explore_test_explore_SOURCES = tests/explore/test_explore.c $(explore_sources)
endif
