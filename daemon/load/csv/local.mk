daemon_libdaemon_la_SOURCES += \
	daemon/load/csv/cell.c \
	daemon/load/csv/cell.h \
	daemon/load/csv/csv.c \
	daemon/load/csv/csv.h \
	daemon/load/csv/csv_read.c \
	daemon/load/csv/csv_read.h \
	daemon/load/csv/csv_separator.c \
	daemon/load/csv/csv_separator.h \
	daemon/load/csv/table.c \
	daemon/load/csv/table.h \
	daemon/load/csv/table_header.c \
	daemon/load/csv/table_layout.c \
	daemon/load/csv/table_layout.h \
	daemon/load/csv/table_levels.c \
	daemon/load/csv/table_levels.h \
	daemon/load/csv/table_order.c \
	daemon/load/csv/table_order.h \
	daemon/load/csv/table_review.c \
	daemon/load/csv/table_review.h \
	daemon/load/csv/table_series.c \
	daemon/load/csv/table_series.h
