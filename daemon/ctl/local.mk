daemon_libdaemon_la_SOURCES += \
	daemon/ctl/change.c \
	daemon/ctl/change.h \
	daemon/ctl/check.c \
	daemon/ctl/citation.c \
	daemon/ctl/citation.h \
	daemon/ctl/client.c \
	daemon/ctl/client.h \
	daemon/ctl/command.h \
	daemon/ctl/disagreement.c \
	daemon/ctl/disagreement.h \
	daemon/ctl/fleet.c \
	daemon/ctl/fleet.h \
	daemon/ctl/folders.c \
	daemon/ctl/folders.h \
	daemon/ctl/job.c \
	daemon/ctl/job.h \
	daemon/ctl/keygen.c \
	daemon/ctl/merge.c \
	daemon/ctl/merge.h \
	daemon/ctl/metrics.c \
	daemon/ctl/options.c \
	daemon/ctl/options.h \
	daemon/ctl/overview.c \
	daemon/ctl/overview.h \
	daemon/ctl/prices.c \
	daemon/ctl/prices.h \
	daemon/ctl/progress.c \
	daemon/ctl/progress.h \
	daemon/ctl/pubkey.c \
	daemon/ctl/query.c \
	daemon/ctl/query.h \
	daemon/ctl/report.c \
	daemon/ctl/result.c \
	daemon/ctl/round.c \
	daemon/ctl/round.h \
	daemon/ctl/run.c \
	daemon/ctl/services.c \
	daemon/ctl/services.h \
	daemon/ctl/set.c \
	daemon/ctl/set_together.c \
	daemon/ctl/set_together.h \
	daemon/ctl/side.c \
	daemon/ctl/side.h \
	daemon/ctl/sim.c \
	daemon/ctl/split.c \
	daemon/ctl/status.c \
	daemon/ctl/steer.c \
	daemon/ctl/structure.c \
	daemon/ctl/structure.h \
	daemon/ctl/summary.c \
	daemon/ctl/summary.h \
	daemon/ctl/targets.c \
	daemon/ctl/targets.h \
	daemon/ctl/wait.c \
	daemon/ctl/workspace.c \
	daemon/ctl/workspace.h

bin_PROGRAMS += daemon/asymmctl
daemon_asymmctl_SOURCES = daemon/ctl/main.c
daemon_asymmctl_LDADD = daemon/libdaemon.la
