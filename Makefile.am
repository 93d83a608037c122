# One non-recursive build. Each folder lists its own files in a local.mk.
ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir)/lib -I$(srcdir)/daemon -I$(srcdir)/tests \
	$(MSGPACK_CFLAGS) $(BLAS_CFLAGS) $(ZMQ_CFLAGS) $(YAML_CFLAGS) $(CHECK_CFLAGS) $(AMPL_CFLAGS)
# Without contraction, hosts that add the same step to a shared variable get the same bits.
# The next three flags let loops be vectorised, and change no result.
AM_CFLAGS = -std=c11 -ffp-contract=off -ftree-vectorize -fno-math-errno -fno-trapping-math \
	-Wall -Wextra

bin_PROGRAMS =
EXTRA_PROGRAMS =
check_PROGRAMS =
TESTS =
EXTRA_DIST =

noinst_LTLIBRARIES = lib/libcore.la daemon/libdaemon.la
lib_libcore_la_SOURCES =
lib_libcore_la_LIBADD = $(MSGPACK_LIBS) $(BLAS_LIBS)
daemon_libdaemon_la_SOURCES =
daemon_libdaemon_la_LIBADD = lib/libcore.la $(ZMQ_LIBS) $(YAML_LIBS)

include lib/base/local.mk
include lib/model/local.mk
include lib/linalg/local.mk
include lib/kkt/local.mk
include lib/net/local.mk
include lib/slice/local.mk
include lib/agree/local.mk
include lib/asymm/local.mk
include lib/joint/local.mk
include lib/node/local.mk
include lib/sim/local.mk
include lib/api/local.mk
include daemon/common/local.mk
include daemon/load/yaml/local.mk
include daemon/load/csv/local.mk
include daemon/load/plugin/local.mk
include daemon/load/nl/local.mk
include daemon/load/problem/local.mk
include daemon/load/local.mk
include daemon/split/local.mk
include daemon/report/local.mk
include daemon/server/local.mk
include daemon/ctl/local.mk
include tests/local.mk
include python/local.mk
include docs/local.mk
include man/local.mk
include systemd/local.mk

EXTRA_DIST += .clang-format .clang-tidy .dockerignore Dockerfile run \
	tests/deploy tests/fuzz \
	debian/asymm.asymmd.service debian/asymm@.asymmd.service debian/asymm.install \
	debian/asymm.asymm-metrics.service debian/asymm.asymm-metrics.timer \
	debian/asymm.postinst debian/asymm.prerm debian/changelog debian/control debian/copyright \
	debian/libasymm-dev.install debian/libasymm0.install debian/rules debian/source/format

install-data-local: install-manual install-systemd
install-data-hook: install-man-paths
uninstall-local: uninstall-manual uninstall-systemd

installcheck-local:
	cd / && '$(DESTDIR)$(bindir)/asymmctl' run '$(DESTDIR)$(docdir)/conf/localization.yaml'

# Some folders are shipped whole, and may hold what a user or Python left there.
dist-hook:
	chmod -R u+w '$(distdir)'
	rm -rf '$(distdir)/python/asymm/bin'
	find '$(distdir)' \( -name '*.key' -o -name '*.so' -o -name __pycache__ -o -name asymm-demo \) \
		-prune -exec rm -r {} +
