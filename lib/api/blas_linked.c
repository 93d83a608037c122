#include "base/blas.h"

const Blas *blas(void)
{
    static const Blas LINKED = {
        .ddot = cblas_ddot,
        .daxpy = cblas_daxpy,
        .dgemv = cblas_dgemv,
        .dgemm = cblas_dgemm,
        .dtrsm = cblas_dtrsm,
        .dsyrk = cblas_dsyrk,
        .dpotrf = dpotrf_,
    };
    return &LINKED;
}
