daemon_libdaemon_la_SOURCES += \
	daemon/common/blas_loader.c \
	daemon/common/blas_loader.h \
	daemon/common/clock.c \
	daemon/common/clock.h \
	daemon/common/escape.c \
	daemon/common/escape.h \
	daemon/common/json.c \
	daemon/common/json.h \
	daemon/common/log.c \
	daemon/common/log.h \
	daemon/common/metrics.c \
	daemon/common/metrics.h \
	daemon/common/program.c \
	daemon/common/program.h \
	daemon/common/protocol.h \
	daemon/common/record.c \
	daemon/common/record.h \
	daemon/common/report.c \
	daemon/common/report.h \
	daemon/common/setup.c \
	daemon/common/setup.h \
	daemon/common/socket.c \
	daemon/common/socket.h \
	daemon/common/writer.c \
	daemon/common/writer.h
