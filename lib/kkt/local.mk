lib_libcore_la_SOURCES += \
	lib/kkt/best.c \
	lib/kkt/best.h \
	lib/kkt/gauge.c \
	lib/kkt/gauge.h \
	lib/kkt/judge.c \
	lib/kkt/judge.h \
	lib/kkt/outcome.h \
	lib/kkt/parameters.h \
	lib/kkt/residuals.c \
	lib/kkt/residuals.h \
	lib/kkt/scaling.c \
	lib/kkt/scaling.h \
	lib/kkt/status.c \
	lib/kkt/uncertainty.c \
	lib/kkt/uncertainty.h \
	lib/kkt/status.h
