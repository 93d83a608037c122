daemon_libdaemon_la_SOURCES += \
	daemon/load/problem/data.c \
	daemon/load/problem/data.h \
	daemon/load/problem/declarations.c \
	daemon/load/problem/declarations.h \
	daemon/load/problem/model_file.c \
	daemon/load/problem/model_file.h \
	daemon/load/problem/model_names.c \
	daemon/load/problem/model_names.h \
	daemon/load/problem/npy.c \
	daemon/load/problem/npy.h \
	daemon/load/problem/problem_section.c \
	daemon/load/problem/problem_section.h \
	daemon/load/problem/slips.c \
	daemon/load/problem/slips.h
