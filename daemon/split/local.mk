daemon_libdaemon_la_SOURCES += \
	daemon/split/bundle.c \
	daemon/split/bundle.h \
	daemon/split/compose.c \
	daemon/split/compose.h \
	daemon/split/leavers.c \
	daemon/split/leavers.h \
	daemon/split/split.c \
	daemon/split/split.h \
	daemon/split/split_arrays.c \
	daemon/split/split_arrays.h \
	daemon/split/split_data.c \
	daemon/split/split_data.h
