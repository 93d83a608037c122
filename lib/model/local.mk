lib_libcore_la_SOURCES += \
	lib/model/model.h \
	lib/model/problem.h
