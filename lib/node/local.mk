lib_libcore_la_SOURCES += \
	lib/node/node.h
