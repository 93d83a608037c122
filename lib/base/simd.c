#include "base/simd.h"

#include "base/vector.h"

#include <math.h>
#include <string.h>

/* Separate sums, because the compiler may not reorder one. */
enum { LANES = 8 };

void simd_clear(double *x, size_t size)
{
    memset(x, 0, size * sizeof *x);
}

SIMD_KERNEL void simd_add(double *restrict y, const double *restrict x, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        y[i] += x[i];
    }
}

static inline double add_lanes(const double *sums)
{
    return ((sums[0] + sums[4]) + (sums[2] + sums[6])) +
           ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

SIMD_KERNEL double simd_sum(const double *x, size_t size)
{
    double sums[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= size; i += LANES) {
#pragma GCC unroll 8
        for (size_t lane = 0; lane < LANES; lane++) {
            sums[lane] += x[i + lane];
        }
    }
    double sum = add_lanes(sums);
    for (; i < size; i++) {
        sum += x[i];
    }
    return sum;
}

SIMD_KERNEL double simd_dot(const double *x, const double *y, size_t size)
{
    double sums[LANES] = {0};
    size_t i = 0;
    for (; i + LANES <= size; i += LANES) {
#pragma GCC unroll 8
        for (size_t lane = 0; lane < LANES; lane++) {
            sums[lane] += x[i + lane] * y[i + lane];
        }
    }
    double sum = add_lanes(sums);
    for (; i < size; i++) {
        sum += x[i] * y[i];
    }
    return sum;
}

bool simd_is_finite(const double *x, size_t size)
{
    /* A finite sum has only finite terms; another may just have overflowed. */
    return isfinite(simd_sum(x, size)) || vector_is_finite(x, size);
}
