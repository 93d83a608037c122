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

bool vector_is_finite(const double *x, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (!isfinite(x[i])) {
            return false;
        }
    }
    return true;
}
