/* Loops over doubles that use the processor's vector instructions. Arrays do not overlap, and the
 * results are the same on every processor. */
#ifndef ASYMM_BASE_SIMD_H
#define ASYMM_BASE_SIMD_H

#include <stdbool.h>
#include <stddef.h>

/* Compiles a function twice, and lets the loader pick the one that the processor can run. Clang
 * would need the attribute on every declaration too. */
#if defined(HAVE_TARGET_CLONES) && !defined(__clang__)
#define SIMD_KERNEL __attribute__((target_clones("avx2", "default")))
#else
#define SIMD_KERNEL
#endif

void simd_clear(double *x, size_t size);
/* y += x */
void simd_add(double *restrict y, const double *restrict x, size_t size);
bool simd_is_finite(const double *x, size_t size);
/* In these two the order of the additions depends on `size` alone. */
double simd_sum(const double *x, size_t size);
double simd_dot(const double *x, const double *y, size_t size);

#endif
