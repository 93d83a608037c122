#include "base/simd.h"

#include <string.h>

void simd_clear(double *x, size_t size)
{
    memset(x, 0, size * sizeof *x);
}

double simd_sum(const double *x, size_t size)
{
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= size; i += 4) {
        for (size_t lane = 0; lane < 4; lane++) {
            sums[lane] += x[i + lane];
        }
    }
    for (; i < size; i++) {
        sums[0] += x[i];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}
