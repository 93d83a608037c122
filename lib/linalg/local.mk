lib_libcore_la_SOURCES += \
	lib/linalg/columns.c \
	lib/linalg/columns.h \
	lib/linalg/complement.c \
	lib/linalg/complement.h \
	lib/linalg/cost.c \
	lib/linalg/cost.h \
	lib/linalg/curvature.c \
	lib/linalg/curvature.h \
	lib/linalg/low_rank.c \
	lib/linalg/low_rank.h \
	lib/linalg/ordering.c \
	lib/linalg/ordering.h \
	lib/linalg/partial.c \
	lib/linalg/partial.h \
	lib/linalg/partial_border.c \
	lib/linalg/semidefinite.c \
	lib/linalg/semidefinite.h \
	lib/linalg/semidefinite_border.c \
	lib/linalg/semidefinite_inverse.c \
	lib/linalg/semidefinite_state.h \
	lib/linalg/symmetric.c \
	lib/linalg/symmetric.h \
	lib/linalg/symmetric_absorb.c \
	lib/linalg/symmetric_dense.c \
	lib/linalg/symmetric_forms.h \
	lib/linalg/symmetric_sparse.c \
	lib/linalg/wide.h
