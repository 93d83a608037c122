daemon_libdaemon_la_SOURCES += \
	daemon/report/history.c \
	daemon/report/history.h
