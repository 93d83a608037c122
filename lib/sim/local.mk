lib_libcore_la_SOURCES += \
	lib/sim/sim.h
