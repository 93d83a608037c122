#include "model/elementwise.h"

#include <assert.h>

/* The body of a case: one loop with no call through a pointer, which can be vectorised. */
#define EACH(formula)                                                                              \
    for (size_t i = 0; i < count; i++) {                                                           \
        out[i] = (formula);                                                                        \
    }                                                                                              \
    break

const char *function_name(Function function)
{
    static const char *const names[FUNCTION_COUNT] = {
        [FUNCTION_ADD] = "+",     [FUNCTION_SUBTRACT] = "-",      [FUNCTION_MULTIPLY] = "*",
        [FUNCTION_DIVIDE] = "/",  [FUNCTION_POWER] = "^",         [FUNCTION_ATAN2] = "atan2",
        [FUNCTION_NEGATE] = "-",  [FUNCTION_SQUARE] = "^",        [FUNCTION_LENGTH] = "norm",
        [FUNCTION_SQRT] = "sqrt", [FUNCTION_SIN] = "sin",         [FUNCTION_COS] = "cos",
        [FUNCTION_TAN] = "tan",   [FUNCTION_ASIN] = "asin",       [FUNCTION_ACOS] = "acos",
        [FUNCTION_ATAN] = "atan", [FUNCTION_SINH] = "sinh",       [FUNCTION_COSH] = "cosh",
        [FUNCTION_TANH] = "tanh", [FUNCTION_EXP] = "exp",         [FUNCTION_LOG] = "log",
        [FUNCTION_ERF] = "erf",   [FUNCTION_SIGMOID] = "sigmoid", [FUNCTION_SOFTPLUS] = "softplus",
    };
    return names[function];
}

bool function_has_partial(Function function, Partial partial)
{
    switch (function) {
    case FUNCTION_ADD:
    case FUNCTION_SUBTRACT:
        return partial == BY_A || partial == BY_B;
    case FUNCTION_MULTIPLY:
        return partial != BY_AA && partial != BY_BB;
    case FUNCTION_DIVIDE:
        return partial != BY_AA;
    case FUNCTION_NEGATE:
        return partial == BY_A;
    default:
        return function_is_binary(function) || partial == BY_A || partial == BY_AA;
    }
}

static double square(double x)
{
    return x * x;
}

static double cube(double x)
{
    return x * x * x;
}

/* Small whole exponents are the usual ones, and far quicker than pow. */
static inline double power(double base, double exponent)
{
    if (exponent == 1) {
        return base;
    }
    if (exponent == 2) {
        return square(base);
    }
    if (exponent == 3) {
        return cube(base);
    }
    return exponent == 4 ? square(square(base)) : pow(base, exponent);
}

static double arcsine_slope(double x)
{
    return 1 / sqrt((1 - x) * (1 + x));
}

/* These three take exp of a negative number only, which cannot overflow. */
static double sigmoid(double x)
{
    double small = exp(-fabs(x));
    return (x >= 0 ? 1 : small) / (1 + small);
}

static double sigmoid_slope(double x)
{
    double small = exp(-fabs(x));
    return small / square(1 + small);
}

static double softplus(double x)
{
    return (x > 0 ? x : 0) + log1p(exp(-fabs(x)));
}

void function_values(Function function, const Arguments *arguments, double *out)
{
    size_t count = arguments->count;
    const double *a = arguments->a;
    const double *b = arguments->b;
    switch (function) {
    case FUNCTION_ADD:
        EACH(a[i] + b[i]);
    case FUNCTION_SUBTRACT:
        EACH(a[i] - b[i]);
    case FUNCTION_MULTIPLY:
        EACH(a[i] * b[i]);
    case FUNCTION_DIVIDE:
        EACH(a[i] / b[i]);
    case FUNCTION_POWER:
        EACH(power(a[i], b[i]));
    case FUNCTION_ATAN2:
        EACH(atan2(a[i], b[i]));
    case FUNCTION_NEGATE:
        EACH(-a[i]);
    case FUNCTION_SQUARE:
        EACH(a[i] * a[i]);
    case FUNCTION_LENGTH:
    case FUNCTION_SQRT:
        EACH(sqrt(a[i]));
    case FUNCTION_SIN:
        EACH(sin(a[i]));
    case FUNCTION_COS:
        EACH(cos(a[i]));
    case FUNCTION_TAN:
        EACH(tan(a[i]));
    case FUNCTION_ASIN:
        EACH(asin(a[i]));
    case FUNCTION_ACOS:
        EACH(acos(a[i]));
    case FUNCTION_ATAN:
        EACH(atan(a[i]));
    case FUNCTION_SINH:
        EACH(sinh(a[i]));
    case FUNCTION_COSH:
        EACH(cosh(a[i]));
    case FUNCTION_TANH:
        EACH(tanh(a[i]));
    case FUNCTION_EXP:
        EACH(exp(a[i]));
    case FUNCTION_LOG:
        EACH(log(a[i]));
    case FUNCTION_ERF:
        EACH(erf(a[i]));
    case FUNCTION_SIGMOID:
        EACH(sigmoid(a[i]));
    case FUNCTION_SOFTPLUS:
        EACH(softplus(a[i]));
    default:
        assert(false);
    }
}

static void by_a(Function function, const Arguments *arguments, double *out)
{
    size_t count = arguments->count;
    const double *a = arguments->a;
    const double *b = arguments->b;
    const double *y = arguments->y;
    switch (function) {
    case FUNCTION_ADD:
    case FUNCTION_SUBTRACT:
        EACH(1);
    case FUNCTION_MULTIPLY:
        EACH(b[i]);
    case FUNCTION_DIVIDE:
        EACH(1 / b[i]);
    case FUNCTION_POWER:
        EACH(chain(b[i], power(a[i], b[i] - 1)));
    case FUNCTION_ATAN2:
        EACH(b[i] / (a[i] * a[i] + b[i] * b[i]));
    case FUNCTION_NEGATE:
        EACH(-1);
    case FUNCTION_SQUARE:
        EACH(2 * a[i]);
    case FUNCTION_LENGTH:
        EACH(y[i] == 0 ? 0 : 0.5 / y[i]);
    case FUNCTION_SQRT:
        EACH(0.5 / y[i]);
    case FUNCTION_SIN:
        EACH(cos(a[i]));
    case FUNCTION_COS:
        EACH(-sin(a[i]));
    case FUNCTION_TAN:
        EACH(1 + y[i] * y[i]);
    case FUNCTION_ASIN:
        EACH(arcsine_slope(a[i]));
    case FUNCTION_ACOS:
        EACH(-arcsine_slope(a[i]));
    case FUNCTION_ATAN:
        EACH(1 / (1 + a[i] * a[i]));
    case FUNCTION_SINH:
        EACH(cosh(a[i]));
    case FUNCTION_COSH:
        EACH(sinh(a[i]));
    case FUNCTION_TANH:
        EACH(1 - y[i] * y[i]);
    case FUNCTION_EXP:
        EACH(y[i]);
    case FUNCTION_LOG:
        EACH(1 / a[i]);
    case FUNCTION_ERF:
        EACH(M_2_SQRTPI * exp(-a[i] * a[i]));
    case FUNCTION_SIGMOID:
        EACH(sigmoid_slope(a[i]));
    case FUNCTION_SOFTPLUS:
        EACH(sigmoid(a[i]));
    default:
        assert(false);
    }
}

static void by_b(Function function, const Arguments *arguments, double *out)
{
    size_t count = arguments->count;
    const double *a = arguments->a;
    const double *b = arguments->b;
    const double *y = arguments->y;
    switch (function) {
    case FUNCTION_ADD:
        EACH(1);
    case FUNCTION_SUBTRACT:
        EACH(-1);
    case FUNCTION_MULTIPLY:
        EACH(a[i]);
    case FUNCTION_DIVIDE:
        EACH(-y[i] / b[i]);
    case FUNCTION_POWER:
        EACH(chain(y[i], log(a[i])));
    case FUNCTION_ATAN2:
        EACH(-a[i] / (a[i] * a[i] + b[i] * b[i]));
    default:
        assert(false);
    }
}

static void by_aa(Function function, const Arguments *arguments, double *out)
{
    size_t count = arguments->count;
    const double *a = arguments->a;
    const double *b = arguments->b;
    const double *y = arguments->y;
    switch (function) {
    case FUNCTION_POWER:
        EACH(chain(b[i] * (b[i] - 1), power(a[i], b[i] - 2)));
    case FUNCTION_ATAN2:
        EACH(-2 * a[i] * b[i] / square(a[i] * a[i] + b[i] * b[i]));
    case FUNCTION_SQUARE:
        EACH(2);
    case FUNCTION_LENGTH:
        EACH(y[i] == 0 ? 0 : -0.25 / (a[i] * y[i]));
    case FUNCTION_SQRT:
        EACH(-0.25 / (a[i] * y[i]));
    case FUNCTION_SIN:
    case FUNCTION_COS:
        EACH(-y[i]);
    case FUNCTION_TAN:
        EACH(2 * y[i] * (1 + y[i] * y[i]));
    case FUNCTION_ASIN:
        EACH(a[i] * cube(arcsine_slope(a[i])));
    case FUNCTION_ACOS:
        EACH(-a[i] * cube(arcsine_slope(a[i])));
    case FUNCTION_ATAN:
        EACH(-2 * a[i] / square(1 + a[i] * a[i]));
    case FUNCTION_SINH:
    case FUNCTION_COSH:
    case FUNCTION_EXP:
        EACH(y[i]);
    case FUNCTION_TANH:
        EACH(-2 * y[i] * (1 - y[i] * y[i]));
    case FUNCTION_LOG:
        EACH(-1 / (a[i] * a[i]));
    case FUNCTION_ERF:
        EACH(-2 * M_2_SQRTPI * a[i] * exp(-a[i] * a[i]));
    case FUNCTION_SIGMOID:
        EACH(sigmoid_slope(a[i]) * (1 - 2 * y[i]));
    case FUNCTION_SOFTPLUS:
        EACH(sigmoid_slope(a[i]));
    default:
        assert(false);
    }
}

static void by_ab(Function function, const Arguments *arguments, double *out)
{
    size_t count = arguments->count;
    const double *a = arguments->a;
    const double *b = arguments->b;
    switch (function) {
    case FUNCTION_MULTIPLY:
        EACH(1);
    case FUNCTION_DIVIDE:
        EACH(-1 / (b[i] * b[i]));
    case FUNCTION_POWER:
        EACH(chain(power(a[i], b[i] - 1), 1 + chain(b[i], log(a[i]))));
    case FUNCTION_ATAN2:
        EACH((a[i] * a[i] - b[i] * b[i]) / square(a[i] * a[i] + b[i] * b[i]));
    default:
        assert(false);
    }
}

static void by_bb(Function function, const Arguments *arguments, double *out)
{
    size_t count = arguments->count;
    const double *a = arguments->a;
    const double *b = arguments->b;
    const double *y = arguments->y;
    switch (function) {
    case FUNCTION_DIVIDE:
        EACH(2 * y[i] / (b[i] * b[i]));
    case FUNCTION_POWER:
        EACH(chain(y[i], square(log(a[i]))));
    case FUNCTION_ATAN2:
        EACH(2 * a[i] * b[i] / square(a[i] * a[i] + b[i] * b[i]));
    default:
        assert(false);
    }
}

void function_partials(Function function, Partial partial, const Arguments *arguments, double *out)
{
    static void (*const kernels[PARTIAL_COUNT])(Function, const Arguments *, double *) = {
        [BY_A] = by_a, [BY_B] = by_b, [BY_AA] = by_aa, [BY_AB] = by_ab, [BY_BB] = by_bb};
    kernels[partial](function, arguments, out);
}
