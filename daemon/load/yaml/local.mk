daemon_libdaemon_la_SOURCES += \
	daemon/load/yaml/document.c \
	daemon/load/yaml/document.h \
	daemon/load/yaml/document_advice.c \
	daemon/load/yaml/document_advice.h \
	daemon/load/yaml/document_write.c \
	daemon/load/yaml/value.c \
	daemon/load/yaml/value.h \
	daemon/load/yaml/value_read.c
