lib_libcore_la_SOURCES += \
	lib/asymm/algorithm.c \
	lib/asymm/algorithm.h \
	lib/asymm/asymm.c \
	lib/asymm/asymm.h \
	lib/asymm/descent.c \
	lib/asymm/descent.h \
	lib/asymm/lagrangian.c \
	lib/asymm/lagrangian.h \
	lib/asymm/memory.c \
	lib/asymm/memory.h \
	lib/asymm/messages.c \
	lib/asymm/messages.h \
	lib/asymm/multipliers.c \
	lib/asymm/multipliers.h \
	lib/asymm/parameters.h \
	lib/asymm/radii.c \
	lib/asymm/radii.h \
	lib/asymm/safeguards.c \
	lib/asymm/safeguards.h \
	lib/asymm/state.h \
	lib/asymm/step.c \
	lib/asymm/step.h \
	lib/asymm/step_gradient.c \
	lib/asymm/step_lbfgs.c \
	lib/asymm/step_newton.c \
	lib/asymm/strategy.c \
	lib/asymm/strategy.h
