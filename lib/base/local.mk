lib_libcore_la_SOURCES += \
	lib/base/blas.h \
	lib/base/blas_control.c \
	lib/base/blas_control.h \
	lib/base/buffer.c \
	lib/base/buffer.h \
	lib/base/error.c \
	lib/base/error.h \
	lib/base/memory.c \
	lib/base/memory.h \
	lib/base/notice.c \
	lib/base/notice.h \
	lib/base/random.c \
	lib/base/random.h \
	lib/base/simd.c \
	lib/base/simd.h \
	lib/base/simd_math.c \
	lib/base/simd_math.h \
	lib/base/spelling.c \
	lib/base/spelling.h \
	lib/base/suggest.c \
	lib/base/suggest.h \
	lib/base/table.c \
	lib/base/table.h \
	lib/base/vector.c \
	lib/base/vector.h
