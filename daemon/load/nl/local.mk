daemon_libdaemon_la_SOURCES += \
	daemon/load/nl/ampl_model.h \
	daemon/load/nl/expression.c \
	daemon/load/nl/expression.h \
	daemon/load/nl/header.c \
	daemon/load/nl/header.h \
	daemon/load/nl/layout.c \
	daemon/load/nl/layout.h \
	daemon/load/nl/nl.c \
	daemon/load/nl/nl.h \
	daemon/load/nl/outline.c \
	daemon/load/nl/outline.h \
	daemon/load/nl/scanner.c \
	daemon/load/nl/scanner.h \
	daemon/load/nl/translate.c \
	daemon/load/nl/translate.h
daemon_libdaemon_la_LIBADD += $(AMPL_LIBS)

if HAVE_AMPL
daemon_libdaemon_la_SOURCES += \
	daemon/load/nl/ampl.c \
	daemon/load/nl/ampl.h \
	daemon/load/nl/ampl_inline.c \
	daemon/load/nl/ampl_inline.h \
	daemon/load/nl/ampl_model.c \
	daemon/load/nl/ampl_read.c \
	daemon/load/nl/ampl_read.h
else
daemon_libdaemon_la_SOURCES += daemon/load/nl/no_ampl.c
endif
