lib_libcore_la_SOURCES += \
	lib/slice/alone.c \
	lib/slice/alone.h \
	lib/slice/flows.c \
	lib/slice/flows.h \
	lib/slice/settings.h \
	lib/slice/sharing.c \
	lib/slice/sharing.h \
	lib/slice/slice.c \
	lib/slice/slice.h \
	lib/slice/spans.c \
	lib/slice/spans.h \
	lib/slice/start.c \
	lib/slice/start.h \
	lib/slice/view.c \
	lib/slice/view.h
