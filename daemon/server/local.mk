daemon_libdaemon_la_SOURCES += \
	daemon/server/checkpoint_format.c \
	daemon/server/checkpoint_format.h \
	daemon/server/control.c \
	daemon/server/control.h \
	daemon/server/gate.c \
	daemon/server/gate.h \
	daemon/server/links.c \
	daemon/server/links.h \
	daemon/server/listener.c \
	daemon/server/listener.h \
	daemon/server/requests.c \
	daemon/server/requests.h \
	daemon/server/server.c \
	daemon/server/server.h

bin_PROGRAMS += daemon/asymmd
daemon_asymmd_SOURCES = daemon/server/main.c
daemon_asymmd_LDADD = daemon/libdaemon.la
