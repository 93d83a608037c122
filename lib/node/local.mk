lib_libcore_la_SOURCES += \
	lib/node/backoff.c \
	lib/node/backoff.h \
	lib/node/choice.c \
	lib/node/choice.h \
	lib/node/ending.c \
	lib/node/ending.h \
	lib/node/identity.c \
	lib/node/identity.h \
	lib/node/methods.c \
	lib/node/methods.h \
	lib/node/node.c \
	lib/node/node.h \
	lib/node/reason.c \
	lib/node/reason.h \
	lib/node/reception.c \
	lib/node/reception.h \
	lib/node/restore_mode.h \
	lib/node/settings.c \
	lib/node/settings.h \
	lib/node/state.c \
	lib/node/state.h \
	lib/node/supervisor.c \
	lib/node/supervisor.h \
	lib/node/verdict.c \
	lib/node/verdict.h
