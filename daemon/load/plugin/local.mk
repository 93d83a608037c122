daemon_libdaemon_la_SOURCES += \
	daemon/load/plugin/derivatives.c \
	daemon/load/plugin/derivatives.h \
	daemon/load/plugin/plugin.c \
	daemon/load/plugin/plugin.h
daemon_libdaemon_la_LIBADD += $(DL_LIBS)
