#include "base/vector.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

double *vector_new(size_t size, double value)
{
    double *x = memory_new(size, sizeof *x);
    if (value != 0) { /* untouched zero pages cost no memory */
        vector_fill(x, value, size);
    }
    return x;
}

double *vector_clone(const double *x, size_t size)
{
    return memory_clone(x, size, sizeof *x);
}

void vector_fill(double *x, double value, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        x[i] = value;
    }
}

void vector_copy(double *to, const double *from, size_t size)
{
    if (size > 0) {
        memcpy(to, from, size * sizeof *to);
    }
}

void vector_add_scaled(double *y, double factor, const double *x, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        y[i] += factor * x[i];
    }
}

double vector_dot(const double *x, const double *y, size_t size)
{
    /* Four sums, because the compiler may not reorder one. */
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= size; i += 4) {
        for (size_t lane = 0; lane < 4; lane++) {
            sums[lane] += x[i + lane] * y[i + lane];
        }
    }
    for (; i < size; i++) {
        sums[0] += x[i] * y[i];
    }
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

bool vector_is_finite(const double *x, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (!isfinite(x[i])) {
            return false;
        }
    }
    return true;
}
