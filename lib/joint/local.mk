lib_libcore_la_SOURCES += \
	lib/joint/barrier.c \
	lib/joint/barrier.h \
	lib/joint/direction.c \
	lib/joint/elimination.c \
	lib/joint/elimination.h \
	lib/joint/escape.c \
	lib/joint/filter.c \
	lib/joint/filter.h \
	lib/joint/iteration.c \
	lib/joint/iteration.h \
	lib/joint/joint.c \
	lib/joint/joint.h \
	lib/joint/linearize.c \
	lib/joint/local_kkt.c \
	lib/joint/local_kkt.h \
	lib/joint/local_kkt_state.h \
	lib/joint/local_pass.c \
	lib/joint/messages.c \
	lib/joint/messages.h \
	lib/joint/parameters.h \
	lib/joint/pass.c \
	lib/joint/pass.h \
	lib/joint/restoration.c \
	lib/joint/restoration.h \
	lib/joint/search.h \
	lib/joint/state.h
