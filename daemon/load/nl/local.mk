daemon_libdaemon_la_SOURCES += daemon/load/nl/nl.h
daemon_libdaemon_la_LIBADD += $(AMPL_LIBS)

if HAVE_AMPL
daemon_libdaemon_la_SOURCES += \
	daemon/load/nl/ampl.c \
	daemon/load/nl/ampl.h \
	daemon/load/nl/ampl_inline.c \
	daemon/load/nl/ampl_inline.h \
	daemon/load/nl/ampl_read.c \
	daemon/load/nl/ampl_read.h \
	daemon/load/nl/nl.c \
	daemon/load/nl/nl_layout.c \
	daemon/load/nl/nl_layout.h
else
daemon_libdaemon_la_SOURCES += daemon/load/nl/nl_absent.c
endif
