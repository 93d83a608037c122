#include "base/blas_control.h"

/* Weak, since the system may choose the BLAS behind libblas.so only when the program starts. */
__attribute__((weak)) void openblas_set_num_threads(int count);
__attribute__((weak)) int openblas_get_num_threads(void);
__attribute__((weak)) int openblas_get_parallel(void);

size_t blas_thread_count(void)
{
    return openblas_get_num_threads != NULL ? (size_t)openblas_get_num_threads() : 1;
}

size_t blas_use_threads(size_t count)
{
    if (openblas_set_num_threads != NULL) {
        openblas_set_num_threads((int)count);
    }
    return blas_thread_count();
}

bool blas_is_reentrant(void)
{
    return openblas_get_parallel == NULL || openblas_get_parallel() != 0;
}
