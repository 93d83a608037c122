/* How many threads BLAS uses. Only OpenBLAS can be told; any other is left as it is. */
#ifndef ASYMM_COMMON_BLAS_THREADS_H
#define ASYMM_COMMON_BLAS_THREADS_H

#include <stddef.h>

/* Call first in main, with its arguments: it may execute the program anew. */
void blas_start_with_one_thread(char **arguments);

/* Lets BLAS use so many threads. Returns how many it will, which may be fewer. */
size_t blas_use_threads(size_t count);

#endif
