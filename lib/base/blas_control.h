/* BLAS and threads, for the whole process. Only OpenBLAS can be asked or told; any other is left as
 * it is. */
#ifndef ASYMM_BASE_BLAS_CONTROL_H
#define ASYMM_BASE_BLAS_CONTROL_H

#include <stdbool.h>
#include <stddef.h>

size_t blas_thread_count(void);
/* Lets BLAS use so many threads. Returns how many it will, which may be fewer. */
size_t blas_use_threads(size_t count);
/* False for an OpenBLAS that is built without threads: it may hand two callers one buffer. */
bool blas_is_reentrant(void);

#endif
