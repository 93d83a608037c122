lib_libcore_la_SOURCES += \
	lib/agree/attendance.c \
	lib/agree/attendance.h \
	lib/agree/budget.c \
	lib/agree/budget.h \
	lib/agree/census.c \
	lib/agree/census.h \
	lib/agree/holders.c \
	lib/agree/holders.h \
	lib/agree/method.h \
	lib/agree/preparation.c \
	lib/agree/preparation.h \
	lib/agree/scales.c \
	lib/agree/scales.h \
	lib/agree/solve.c \
	lib/agree/solve.h \
	lib/agree/stop_cause.c \
	lib/agree/stop_cause.h \
	lib/agree/tally.c \
	lib/agree/tally.h \
	lib/agree/terms.c \
	lib/agree/terms.h
