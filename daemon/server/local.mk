daemon_libdaemon_la_SOURCES += \
	daemon/server/assignments.c \
	daemon/server/assignments.h \
	daemon/server/checkpoint_format.c \
	daemon/server/checkpoint_format.h \
	daemon/server/checkpoints.c \
	daemon/server/checkpoints.h \
	daemon/server/control.c \
	daemon/server/control.h \
	daemon/server/engine.c \
	daemon/server/engine.h \
	daemon/server/gate.c \
	daemon/server/gate.h \
	daemon/server/internal.h \
	daemon/server/links.c \
	daemon/server/links.h \
	daemon/server/listener.c \
	daemon/server/listener.h \
	daemon/server/loop.c \
	daemon/server/notifier.c \
	daemon/server/notifier.h \
	daemon/server/outlet.c \
	daemon/server/outlet.h \
	daemon/server/portrait.c \
	daemon/server/portrait.h \
	daemon/server/requests.c \
	daemon/server/requests.h \
	daemon/server/revise.c \
	daemon/server/scribe.c \
	daemon/server/scribe.h \
	daemon/server/server.c \
	daemon/server/server.h \
	daemon/server/stand_in.c \
	daemon/server/stand_in.h \
	daemon/server/state_folder.c \
	daemon/server/state_folder.h \
	daemon/server/warnings.c \
	daemon/server/warnings.h \
	daemon/server/worker.c \
	daemon/server/worker.h

bin_PROGRAMS += daemon/asymmd
daemon_asymmd_SOURCES = daemon/server/main.c
daemon_asymmd_LDADD = daemon/libdaemon.la
