daemon_libdaemon_la_SOURCES += \
	daemon/report/chart.c \
	daemon/report/chart.h \
	daemon/report/history.c \
	daemon/report/history.h \
	daemon/report/html.c \
	daemon/report/html.h \
	daemon/report/layout.c \
	daemon/report/layout.h \
	daemon/report/measures.h \
	daemon/report/outputs.c \
	daemon/report/outputs.h \
	daemon/report/page.c \
	daemon/report/page.h \
	daemon/report/section_network.c \
	daemon/report/section_nodes.c \
	daemon/report/section_residuals.c \
	daemon/report/section_variables.c \
	daemon/report/sections.h \
	daemon/report/selection.c \
	daemon/report/selection.h \
	daemon/report/story.c \
	daemon/report/story.h \
	daemon/report/style.c \
	daemon/report/trace.c \
	daemon/report/trace.h
