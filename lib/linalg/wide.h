/* Numbers of about 32 digits, each the sum of two doubles (Dekker's double-length arithmetic). */
#ifndef ASYMM_LINALG_WIDE_H
#define ASYMM_LINALG_WIDE_H

#include <math.h>

typedef struct {
    double high;
    double low;
} Wide;

static inline Wide wide(double value)
{
    return (Wide){value, 0};
}

static inline Wide wide_normalized(double high, double low)
{
    double sum = high + low;
    return (Wide){sum, low - (sum - high)};
}

static inline Wide wide_sum(Wide a, Wide b)
{
    double sum = a.high + b.high;
    double part = sum - a.high;
    return wide_normalized(sum, (a.high - (sum - part)) + (b.high - part) + a.low + b.low);
}

static inline Wide wide_product(Wide a, Wide b)
{
    double product = a.high * b.high;
    return wide_normalized(product,
                           fma(a.high, b.high, -product) + a.high * b.low + a.low * b.high);
}

static inline Wide wide_negative(Wide a)
{
    return (Wide){-a.high, -a.low};
}

static inline Wide wide_quotient(Wide a, Wide b)
{
    double first = a.high / b.high;
    return wide_normalized(first, wide_sum(a, wide_product(b, wide(-first))).high / b.high);
}

#endif
