/* The routines of BLAS and LAPACK that we call. libasymm is linked with them (api/blas_linked.c),
 * while the programs load them on demand (common/blas_loader.c). */
#ifndef ASYMM_BASE_BLAS_H
#define ASYMM_BASE_BLAS_H

#include <cblas.h>
#include <stddef.h>

/* LAPACK has no header that every system ships. The last argument is Fortran's string length. */
void dpotrf_(const char *triangle, const int *size, double *matrix, const int *stride, int *info,
             size_t triangle_length);

typedef struct {
    __typeof__(cblas_ddot) *ddot;
    __typeof__(cblas_daxpy) *daxpy;
    __typeof__(cblas_dgemv) *dgemv;
    __typeof__(cblas_dgemm) *dgemm;
    __typeof__(cblas_dtrsm) *dtrsm;
    __typeof__(cblas_dsyrk) *dsyrk;
    __typeof__(dpotrf_) *dpotrf;
} Blas;

const Blas *blas(void);

#endif
