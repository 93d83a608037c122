/* The functions of libm on arrays: through glibc's libmvec on x86-64, with the widest instructions
 * that the processor has, and elsewhere one element at a time. */
#ifndef ASYMM_BASE_SIMD_MATH_H
#define ASYMM_BASE_SIMD_MATH_H

#include <stddef.h>

typedef enum {
    MATH_SIN,
    MATH_COS,
    MATH_TAN,
    MATH_ASIN,
    MATH_ACOS,
    MATH_ATAN,
    MATH_SINH,
    MATH_COSH,
    MATH_TANH,
    MATH_EXP,
    MATH_LOG,
    MATH_LOG1P,
    MATH_ERF,
    MATH_COUNT
} MathFunction;

/* `out` may be x. A result is within 4 units in the last place. It does not depend on the element's
 * position or its neighbours, but may differ between processors, and from math_of_scalar. */
void math_of_array(MathFunction function, const double *x, double *out, size_t size);
double math_of_scalar(MathFunction function, double x);

#endif
