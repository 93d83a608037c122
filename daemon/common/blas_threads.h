/* Keeps BLAS from starting threads that nobody asked for. */
#ifndef ASYMM_COMMON_BLAS_THREADS_H
#define ASYMM_COMMON_BLAS_THREADS_H

#include "base/blas_control.h"

/* Call first in main, with its arguments: it may execute the program anew. */
void blas_start_with_one_thread(char **arguments);

#endif
