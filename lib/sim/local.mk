lib_libcore_la_SOURCES += \
	lib/sim/agenda.c \
	lib/sim/agenda.h \
	lib/sim/sim.c \
	lib/sim/sim.h
