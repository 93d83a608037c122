/* Loads BLAS and LAPACK when they are first needed. Loading them takes a third of a program's
 * start, and neither a small node nor a query uses them. A program that cannot load them says so
 * and exits. */
#ifndef ASYMM_COMMON_BLAS_LOADER_H
#define ASYMM_COMMON_BLAS_LOADER_H

#include <stddef.h>

/* Loads them now, if that has not happened. */
void blas_load(void);

/* Lets BLAS use so many threads. Returns how many it will, which may be fewer. */
size_t blas_use_threads(size_t count);

#endif
