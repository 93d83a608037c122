lib_libcore_la_SOURCES += \
	lib/linalg/curvature.c \
	lib/linalg/curvature.h \
	lib/linalg/symmetric.c \
	lib/linalg/symmetric.h \
	lib/linalg/symmetric_dense.c \
	lib/linalg/symmetric_forms.h \
	lib/linalg/symmetric_sparse.c
