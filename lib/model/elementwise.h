/* The functions that apply element by element, y = f(a) or y = f(a, b), with their derivatives.
 * Each kernel is one loop over contiguous arrays. */
#ifndef ASYMM_MODEL_ELEMENTWISE_H
#define ASYMM_MODEL_ELEMENTWISE_H

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* The binary ones are those up to ATAN2 and from XLOGY on. Expressions call by name those from
 * MAXIMUM to ATAN2, and from SQRT to XLOGY. Signatures hash the numbers, so new ones go last. */
typedef enum {
    FUNCTION_ADD,
    FUNCTION_SUBTRACT,
    FUNCTION_MULTIPLY,
    FUNCTION_DIVIDE,
    FUNCTION_POWER,
    FUNCTION_SIGNED_POWER, /* sign(a) * |a|^b */
    FUNCTION_NORM_BOUND,   /* (a/b + b)/2, whose least over b > 0 is the root of a */
    FUNCTION_MAXIMUM,
    FUNCTION_MINIMUM,
    FUNCTION_HUBER, /* b is a constant */
    FUNCTION_ATAN2,
    FUNCTION_NEGATE,
    FUNCTION_SQUARE,
    FUNCTION_LENGTH, /* the root of a sum of squares, whose derivatives at 0 are taken as 0 */
    FUNCTION_ASINH,
    FUNCTION_ACOSH,
    FUNCTION_ATANH,
    FUNCTION_SQRT,
    FUNCTION_ABS,
    FUNCTION_SIN,
    FUNCTION_COS,
    FUNCTION_TAN,
    FUNCTION_ASIN,
    FUNCTION_ACOS,
    FUNCTION_ATAN,
    FUNCTION_SINH,
    FUNCTION_COSH,
    FUNCTION_TANH,
    FUNCTION_EXP,
    FUNCTION_LOG,
    FUNCTION_ERF,
    FUNCTION_SIGMOID,
    FUNCTION_SOFTPLUS,
    FUNCTION_LOG1P, /* from here on, see special.h */
    FUNCTION_EXPM1,
    FUNCTION_LGAMMA,
    FUNCTION_XLOGY,
    FUNCTION_LOGADDEXP, /* log(exp(a) + exp(b)) */
    FUNCTION_COUNT
} Function;

typedef enum { BY_A, BY_B, BY_AA, BY_AB, BY_BB, PARTIAL_COUNT } Partial;

/* A function of one argument ignores `b`, and only derivatives read `y`. */
typedef struct {
    size_t count;
    const double *a;
    const double *b;
    const double *y;
    bool is_scalar; /* the term has one element, for which libm is quicker than a vector function */
} Arguments;

/* As the user writes it: "+" or "sin". */
const char *function_name(Function function);

static inline bool function_is_binary(Function function)
{
    return function <= FUNCTION_ATAN2 || function >= FUNCTION_XLOGY;
}

/* False if that derivative is zero everywhere. */
bool function_has_partial(Function function, Partial partial);

void function_values(Function function, const Arguments *arguments, double *out);
/* The function must have that partial. */
void function_partials(Function function, Partial partial, const Arguments *arguments, double *out);

/* The product in the chain rule: zero times anything is zero, so that an undefined or infinitely
 * steep term that nothing depends on does no harm. */
static inline double chain(double a, double b)
{
    double product = a * b;
    if (__builtin_expect(isnan(product), 0) && (a == 0 || b == 0)) {
        return 0;
    }
    return product;
}

/* The same but for the sign of a zero, in a form for loops that are to be vectorised. */
static inline double chain_without_branch(double a, double b)
{
    return (a == 0 ? 0 : b) * (b == 0 ? 0 : a);
}

/* |x|, or 0 for what is not finite, which has no rounding to speak of. */
static inline double finite_size(double x)
{
    return fabs(x) <= DBL_MAX ? fabs(x) : 0;
}

#endif
