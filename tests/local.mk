# First, since they take longest and mostly wait, so that the others run beside them.
include tests/system/local.mk

if HAVE_CHECK
check_LTLIBRARIES = tests/libsupport.la
tests_libsupport_la_SOURCES = tests/support/runner.c tests/support/runner.h
tests_libsupport_la_LIBADD = daemon/libdaemon.la $(CHECK_LIBS)
LDADD = tests/libsupport.la
TESTS += $(check_PROGRAMS)

include tests/unit/model.mk
include tests/unit/solve.mk
include tests/simulation/local.mk
include tests/unit/config.mk
include tests/unit/server.mk
include tests/unit/report.mk
include tests/unit/library.mk
endif

include tests/explore/local.mk

EXTRA_PROGRAMS += tests/bench/model_speed tests/bench/ping_pong
tests_bench_ping_pong_LDADD = $(ZMQ_LIBS)
EXTRA_DIST += tests/bench/defaults.py tests/bench/delays.py tests/bench/disropt_node.py tests/bench/grids.py \
	tests/bench/disropt_convex.py tests/bench/fits.py tests/bench/loops.py tests/bench/maps.py \
	tests/bench/pglib.py \
	tests/bench/main.py tests/bench/peers.py tests/bench/problems.py tests/bench/requirements.txt \
	tests/bench/scale.py tests/bench/smoothness.py tests/bench/tools.py tests/bench/wrapper.py
tests_bench_model_speed_LDADD = daemon/libdaemon.la
