daemon_libdaemon_la_SOURCES += \
	daemon/load/cluster.c \
	daemon/load/cluster.h \
	daemon/load/config.h \
	daemon/load/endpoint.c \
	daemon/load/endpoint.h \
	daemon/load/environment.c \
	daemon/load/environment.h \
	daemon/load/key_file.c \
	daemon/load/key_file.h \
	daemon/load/network.c \
	daemon/load/nl_sharing.c \
	daemon/load/nl_sharing.h \
	daemon/load/node_file.c \
	daemon/load/node_source.c \
	daemon/load/node_source.h \
	daemon/load/overrides.c \
	daemon/load/overrides.h \
	daemon/load/security_section.c \
	daemon/load/security_section.h \
	daemon/load/setup.c \
	daemon/load/setup.h \
	daemon/load/solver_section.c \
	daemon/load/solver_section.h \
	daemon/load/source.c \
	daemon/load/source.h
