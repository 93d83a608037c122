/* BLAS, and the one routine of LAPACK that we call. */
#ifndef ASYMM_BASE_BLAS_H
#define ASYMM_BASE_BLAS_H

#include <cblas.h>
#include <stddef.h>

/* LAPACK has no header that every system ships. The last argument is Fortran's string length. */
void dpotrf_(const char *triangle, const int *size, double *matrix, const int *stride, int *info,
             size_t triangle_length);

#endif
