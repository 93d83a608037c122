daemon_libdaemon_la_SOURCES += \
	daemon/server/actions.c \
	daemon/server/actions.h \
	daemon/server/admission.c \
	daemon/server/admission.h \
	daemon/server/assignments.c \
	daemon/server/assignments.h \
	daemon/server/auth.c \
	daemon/server/auth.h \
	daemon/server/checkpoint_format.c \
	daemon/server/checkpoint_format.h \
	daemon/server/checkpoint_writer.c \
	daemon/server/checkpoint_writer.h \
	daemon/server/checkpoints.c \
	daemon/server/checkpoints.h \
	daemon/server/control.c \
	daemon/server/control.h \
	daemon/server/engine.c \
	daemon/server/engine.h \
	daemon/server/keepalive.c \
	daemon/server/keepalive.h \
	daemon/server/transport.c \
	daemon/server/transport.h \
	daemon/server/last_result.c \
	daemon/server/last_result.h \
	daemon/server/listener.c \
	daemon/server/listener.h \
	daemon/server/notifier.c \
	daemon/server/notifier.h \
	daemon/server/pacing.c \
	daemon/server/pacing.h \
	daemon/server/path_watch.c \
	daemon/server/path_watch.h \
	daemon/server/publisher.c \
	daemon/server/publisher.h \
	daemon/server/requests.c \
	daemon/server/requests.h \
	daemon/server/resolver.c \
	daemon/server/resolver.h \
	daemon/server/row_changes.c \
	daemon/server/row_changes.h \
	daemon/server/server.c \
	daemon/server/server.h \
	daemon/server/sockets.c \
	daemon/server/sockets.h \
	daemon/server/state_folder.c \
	daemon/server/state_folder.h \
	daemon/server/status_snapshot.c \
	daemon/server/status_snapshot.h \
	daemon/server/transaction.c \
	daemon/server/transaction.h \
	daemon/server/transaction_format.c \
	daemon/server/transaction_format.h \
	daemon/server/transactor.c \
	daemon/server/transactor.h \
	daemon/server/warnings.c \
	daemon/server/warnings.h \
	daemon/server/worker.c \
	daemon/server/worker.h

bin_PROGRAMS += daemon/asymmd
daemon_asymmd_SOURCES = daemon/server/main.c
daemon_asymmd_LDADD = daemon/libdaemon.la
