daemon_libdaemon_la_SOURCES += \
	daemon/external/derivatives.c \
	daemon/external/derivatives.h \
	daemon/external/nl.h \
	daemon/external/plugin.c \
	daemon/external/plugin.h \
	daemon/external/trial.c \
	daemon/external/trial.h
daemon_libdaemon_la_LIBADD += $(DL_LIBS) $(AMPL_LIBS)

if HAVE_AMPL
daemon_libdaemon_la_SOURCES += \
	daemon/external/ampl.c \
	daemon/external/ampl.h \
	daemon/external/ampl_inline.c \
	daemon/external/ampl_inline.h \
	daemon/external/ampl_read.c \
	daemon/external/ampl_read.h \
	daemon/external/nl.c \
	daemon/external/nl_layout.c \
	daemon/external/nl_layout.h
else
daemon_libdaemon_la_SOURCES += daemon/external/nl_absent.c
endif
