/* Small operations on arrays of doubles. */
#ifndef ASYMM_BASE_VECTOR_H
#define ASYMM_BASE_VECTOR_H

#include <stdbool.h>
#include <stddef.h>

/* The indices begin .. end - 1. */
typedef struct {
    size_t begin;
    size_t end;
} Range;

/* Release with free(). */
double *vector_new(size_t size, double value) __attribute__((returns_nonnull));
double *vector_clone(const double *x, size_t size) __attribute__((returns_nonnull));

void vector_fill(double *x, double value, size_t size);
void vector_copy(double *to, const double *from, size_t size);
/* y += factor * x */
void vector_add_scaled(double *y, double factor, const double *x, size_t size);
bool vector_is_finite(const double *x, size_t size);

/* The double at an offset in a struct, for tables that list a struct's fields. */
static inline double *field_at(void *record, size_t offset)
{
    return (double *)((char *)record + offset);
}

static inline double field_of(const void *record, size_t offset)
{
    return *(const double *)((const char *)record + offset);
}

/* Unlike fmax and fmin these are inlined, and a NaN in `b` is returned, not hidden. */
static inline double larger(double a, double b)
{
    return a >= b ? a : b;
}

static inline double lesser(double a, double b)
{
    return a <= b ? a : b;
}

static inline double clamp(double x, double low, double high)
{
    return larger(low, lesser(high, x));
}

#endif
