lib_libcore_la_SOURCES += \
	lib/solve/settings.c \
	lib/solve/settings.h
