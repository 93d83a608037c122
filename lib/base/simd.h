/* Loops over doubles that use the processor's vector instructions. Arrays do not overlap. */
#ifndef ASYMM_BASE_SIMD_H
#define ASYMM_BASE_SIMD_H

#include <stddef.h>

void simd_clear(double *x, size_t size);
/* The order of the additions depends on `size` alone. */
double simd_sum(const double *x, size_t size);

#endif
