# The programs use callbacks too, for plugins and .nl files.
lib_libcore_la_SOURCES += \
	lib/api/arguments.c \
	lib/api/arguments.h \
	lib/api/callback_model.c \
	lib/api/callback_model.h \
	lib/api/outline.c \
	lib/api/outline.h \
	lib/api/triplets.c \
	lib/api/triplets.h

include_HEADERS = lib/asymm.h
lib_LTLIBRARIES = lib/libasymm.la
lib_libasymm_la_SOURCES = \
	lib/api/describe.c \
	lib/api/drive.c \
	lib/api/handle.h \
	lib/api/results.c \
	lib/api/solve.c
lib_libasymm_la_LIBADD = lib/libcore.la
lib_libasymm_la_LDFLAGS = -version-info 1:0:1 -no-undefined \
	-Wl,--version-script=$(srcdir)/lib/api/libasymm.map
EXTRA_lib_libasymm_la_DEPENDENCIES = lib/api/libasymm.map
EXTRA_DIST += lib/api/libasymm.map

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = asymm.pc
dist_man3_MANS = man/asymm.3
