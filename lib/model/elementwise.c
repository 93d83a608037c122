#include "model/elementwise.h"

#include "base/simd.h"
#include "base/simd_math.h"
#include "base/vector.h"
#include "model/special.h"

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
        [FUNCTION_ADD] = "+",           [FUNCTION_SUBTRACT] = "-",
        [FUNCTION_MULTIPLY] = "*",      [FUNCTION_DIVIDE] = "/",
        [FUNCTION_POWER] = "^",         [FUNCTION_ATAN2] = "atan2",
        [FUNCTION_NEGATE] = "-",        [FUNCTION_SQUARE] = "^",
        [FUNCTION_LENGTH] = "norm",     [FUNCTION_SQRT] = "sqrt",
        [FUNCTION_SIN] = "sin",         [FUNCTION_COS] = "cos",
        [FUNCTION_TAN] = "tan",         [FUNCTION_ASIN] = "asin",
        [FUNCTION_ACOS] = "acos",       [FUNCTION_ATAN] = "atan",
        [FUNCTION_SINH] = "sinh",       [FUNCTION_COSH] = "cosh",
        [FUNCTION_TANH] = "tanh",       [FUNCTION_EXP] = "exp",
        [FUNCTION_LOG] = "log",         [FUNCTION_ERF] = "erf",
        [FUNCTION_SIGMOID] = "sigmoid", [FUNCTION_SOFTPLUS] = "softplus",
        [FUNCTION_ASINH] = "asinh",     [FUNCTION_ACOSH] = "acosh",
        [FUNCTION_ATANH] = "atanh",     [FUNCTION_SIGNED_POWER] = "signpow",
        [FUNCTION_MAXIMUM] = "maximum", [FUNCTION_MINIMUM] = "minimum",
        [FUNCTION_HUBER] = "huber",     [FUNCTION_ABS] = "abs",
        [FUNCTION_NORM_BOUND] = "norm", [FUNCTION_LOG1P] = "log1p",
        [FUNCTION_EXPM1] = "expm1",     [FUNCTION_LGAMMA] = "lgamma",
        [FUNCTION_XLOGY] = "xlogy",     [FUNCTION_LOGADDEXP] = "logsumexp",
    };
    return names[function];
}

bool function_has_partial(Function function, Partial partial)
{
    switch (function) {
    case FUNCTION_ADD:
    case FUNCTION_SUBTRACT:
    case FUNCTION_MAXIMUM:
    case FUNCTION_MINIMUM:
        return partial == BY_A || partial == BY_B;
    case FUNCTION_HUBER:
        return partial <= BY_AA;
    case FUNCTION_MULTIPLY:
        return partial != BY_AA && partial != BY_BB;
    case FUNCTION_DIVIDE:
    case FUNCTION_XLOGY:
        return partial != BY_AA;
    case FUNCTION_NEGATE:
    case FUNCTION_ABS:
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

static double signed_power(double base, double exponent)
{
    return copysign(power(fabs(base), exponent), base);
}

static double huber(double x, double delta)
{
    return fabs(x) <= delta ? 0.5 * x * x : delta * (fabs(x) - 0.5 * delta);
}

/* Beyond so many radii the bound on a norm goes on along its tangent plane. It would otherwise get
 * steep without limit, and a row with a huge slope passes for met. No solution is beyond 1. */
static const double STEEPEST = 100;

static bool is_steep(double squares, double radius)
{
    return squares > square(STEEPEST * radius);
}

static double norm_bound(double squares, double radius)
{
    if (is_steep(squares, radius)) {
        return STEEPEST * sqrt(squares) + 0.5 * (1 - square(STEEPEST)) * radius;
    }
    return 0.5 * (chain(squares, 1 / radius) + radius);
}

static double acosh_slope(double x)
{
    return 1 / (sqrt(x - 1) * sqrt(x + 1));
}

static double arcsine_slope(double x)
{
    return 1 / sqrt((1 - x) * (1 + x));
}

static void apply(MathFunction function, const Arguments *arguments, const double *x, double *out)
{
    if (arguments->is_scalar) {
        *out = math_of_scalar(function, *x);
    } else {
        math_of_array(function, x, out, arguments->count);
    }
}

/* exp(-|a|), which cannot overflow. The sigmoid, softplus and their derivatives are made from it.
 */
static inline void decay(const Arguments *arguments, double *out)
{
    for (size_t i = 0; i < arguments->count; i++) {
        out[i] = -fabs(arguments->a[i]);
    }
    apply(MATH_EXP, arguments, out, out);
}

/* exp(-a^2) */
static void bell(const Arguments *arguments, double *out)
{
    for (size_t i = 0; i < arguments->count; i++) {
        out[i] = -square(arguments->a[i]);
    }
    apply(MATH_EXP, arguments, out, out);
}

static double sigmoid(double x, double decayed)
{
    return (x >= 0 ? 1 : decayed) / (1 + decayed);
}

static double sigmoid_slope(double decayed)
{
    return decayed / square(1 + decayed);
}

static const MathFunction TRIGONOMETRIC[FUNCTION_COUNT] = {
    [FUNCTION_SIN] = MATH_SIN,   [FUNCTION_COS] = MATH_COS,   [FUNCTION_TAN] = MATH_TAN,
    [FUNCTION_ASIN] = MATH_ASIN, [FUNCTION_ACOS] = MATH_ACOS, [FUNCTION_ATAN] = MATH_ATAN,
};

SIMD_KERNEL void function_values(Function function, const Arguments *arguments,
                                 double *restrict out)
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
    case FUNCTION_NORM_BOUND:
        EACH(norm_bound(a[i], b[i]));
    case FUNCTION_POWER:
        EACH(power(a[i], b[i]));
    case FUNCTION_SIGNED_POWER:
        EACH(signed_power(a[i], b[i]));
    case FUNCTION_ATAN2:
        EACH(atan2(a[i], b[i]));
    case FUNCTION_MAXIMUM:
        EACH(isnan(a[i]) ? a[i] : larger(a[i], b[i]));
    case FUNCTION_MINIMUM:
        EACH(isnan(a[i]) ? a[i] : lesser(a[i], b[i]));
    case FUNCTION_HUBER:
        EACH(huber(a[i], b[i]));
    case FUNCTION_ABS:
        EACH(fabs(a[i]));
    case FUNCTION_NEGATE:
        EACH(-a[i]);
    case FUNCTION_SQUARE:
        EACH(a[i] * a[i]);
    case FUNCTION_LENGTH:
    case FUNCTION_SQRT:
        EACH(sqrt(a[i]));
    case FUNCTION_SIN:
    case FUNCTION_COS:
    case FUNCTION_TAN:
    case FUNCTION_ASIN:
    case FUNCTION_ACOS:
    case FUNCTION_ATAN:
        apply(TRIGONOMETRIC[function], arguments, a, out);
        break;
    case FUNCTION_ASINH:
        EACH(asinh(a[i]));
    case FUNCTION_ACOSH:
        EACH(acosh(a[i]));
    case FUNCTION_ATANH:
        EACH(atanh(a[i]));
    case FUNCTION_SINH:
        apply(MATH_SINH, arguments, a, out);
        break;
    case FUNCTION_COSH:
        apply(MATH_COSH, arguments, a, out);
        break;
    case FUNCTION_TANH:
        apply(MATH_TANH, arguments, a, out);
        break;
    case FUNCTION_EXP:
        apply(MATH_EXP, arguments, a, out);
        break;
    case FUNCTION_LOG:
        apply(MATH_LOG, arguments, a, out);
        break;
    case FUNCTION_ERF:
        apply(MATH_ERF, arguments, a, out);
        break;
    case FUNCTION_SIGMOID:
        decay(arguments, out);
        EACH(sigmoid(a[i], out[i]));
    case FUNCTION_SOFTPLUS:
        decay(arguments, out);
        apply(MATH_LOG1P, arguments, out, out);
        EACH((a[i] > 0 ? a[i] : 0) + out[i]);
    default:
        special_values(function, arguments, out);
    }
}

SIMD_KERNEL static void by_a(Function function, const Arguments *arguments, double *restrict out)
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
    case FUNCTION_NORM_BOUND:
        EACH(is_steep(a[i], b[i]) ? 0.5 * STEEPEST / sqrt(a[i]) : 0.5 / b[i]);
    case FUNCTION_POWER:
        EACH(chain(b[i], power(a[i], b[i] - 1)));
    case FUNCTION_SIGNED_POWER:
        EACH(chain(b[i], power(fabs(a[i]), b[i] - 1)));
    case FUNCTION_ATAN2:
        EACH(b[i] / (a[i] * a[i] + b[i] * b[i]));
    case FUNCTION_MAXIMUM:
    case FUNCTION_MINIMUM:
        EACH(y[i] == a[i]);
    case FUNCTION_HUBER:
        EACH(clamp(a[i], -b[i], b[i]));
    case FUNCTION_ABS:
        EACH(copysign(1, a[i]));
    case FUNCTION_NEGATE:
        EACH(-1);
    case FUNCTION_SQUARE:
        EACH(2 * a[i]);
    case FUNCTION_LENGTH:
        EACH(y[i] == 0 ? 0 : 0.5 / y[i]);
    case FUNCTION_SQRT:
        EACH(0.5 / y[i]);
    case FUNCTION_SIN:
        apply(MATH_COS, arguments, a, out);
        break;
    case FUNCTION_COS:
        apply(MATH_SIN, arguments, a, out);
        EACH(-out[i]);
    case FUNCTION_TAN:
        EACH(1 + y[i] * y[i]);
    case FUNCTION_ASIN:
        EACH(arcsine_slope(a[i]));
    case FUNCTION_ACOS:
        EACH(-arcsine_slope(a[i]));
    case FUNCTION_ATAN:
        EACH(1 / (1 + a[i] * a[i]));
    case FUNCTION_ASINH:
        EACH(1 / hypot(1, a[i]));
    case FUNCTION_ACOSH:
        EACH(acosh_slope(a[i]));
    case FUNCTION_ATANH:
        EACH(1 / ((1 - a[i]) * (1 + a[i])));
    case FUNCTION_SINH:
        apply(MATH_COSH, arguments, a, out);
        break;
    case FUNCTION_COSH:
        apply(MATH_SINH, arguments, a, out);
        break;
    case FUNCTION_TANH:
        EACH(1 - y[i] * y[i]);
    case FUNCTION_EXP:
        EACH(y[i]);
    case FUNCTION_LOG:
        EACH(1 / a[i]);
    case FUNCTION_ERF:
        bell(arguments, out);
        EACH(M_2_SQRTPI * out[i]);
    case FUNCTION_SIGMOID:
        decay(arguments, out);
        EACH(sigmoid_slope(out[i]));
    case FUNCTION_SOFTPLUS:
        decay(arguments, out);
        EACH(sigmoid(a[i], out[i]));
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
    case FUNCTION_NORM_BOUND:
        EACH(0.5 * (1 - (is_steep(a[i], b[i]) ? square(STEEPEST) : a[i] / b[i] / b[i])));
    case FUNCTION_POWER:
        EACH(chain(y[i], log(a[i])));
    case FUNCTION_SIGNED_POWER:
        EACH(chain(y[i], log(fabs(a[i]))));
    case FUNCTION_ATAN2:
        EACH(-a[i] / (a[i] * a[i] + b[i] * b[i]));
    case FUNCTION_MAXIMUM:
    case FUNCTION_MINIMUM:
        EACH(y[i] != a[i]);
    case FUNCTION_HUBER:
        EACH(larger(0, fabs(a[i]) - b[i]));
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
    case FUNCTION_SIGNED_POWER:
        EACH(chain(b[i] * (b[i] - 1), signed_power(a[i], b[i] - 2)));
    case FUNCTION_ATAN2:
        EACH(-2 * a[i] * b[i] / square(a[i] * a[i] + b[i] * b[i]));
    case FUNCTION_SQUARE:
        EACH(2);
    case FUNCTION_HUBER:
        EACH(fabs(a[i]) <= b[i]);
    case FUNCTION_NORM_BOUND:
        EACH(is_steep(a[i], b[i]) ? -0.25 * STEEPEST / (a[i] * sqrt(a[i])) : 0);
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
    case FUNCTION_ASINH:
        EACH(-a[i] / cube(hypot(1, a[i])));
    case FUNCTION_ACOSH:
        EACH(-a[i] * cube(acosh_slope(a[i])));
    case FUNCTION_ATANH:
        EACH(2 * a[i] / square((1 - a[i]) * (1 + a[i])));
    case FUNCTION_SINH:
    case FUNCTION_COSH:
    case FUNCTION_EXP:
        EACH(y[i]);
    case FUNCTION_TANH:
        EACH(-2 * y[i] * (1 - y[i] * y[i]));
    case FUNCTION_LOG:
        EACH(-1 / (a[i] * a[i]));
    case FUNCTION_ERF:
        bell(arguments, out);
        EACH(-2 * M_2_SQRTPI * a[i] * out[i]);
    case FUNCTION_SIGMOID:
        decay(arguments, out);
        EACH(sigmoid_slope(out[i]) * (1 - 2 * y[i]));
    case FUNCTION_SOFTPLUS:
        decay(arguments, out);
        EACH(sigmoid_slope(out[i]));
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
    case FUNCTION_NORM_BOUND:
        EACH(is_steep(a[i], b[i]) ? 0 : -0.5 / (b[i] * b[i]));
    case FUNCTION_POWER:
        EACH(chain(power(a[i], b[i] - 1), 1 + chain(b[i], log(a[i]))));
    case FUNCTION_SIGNED_POWER:
        EACH(chain(power(fabs(a[i]), b[i] - 1), 1 + chain(b[i], log(fabs(a[i])))));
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
    case FUNCTION_NORM_BOUND:
        EACH(is_steep(a[i], b[i]) ? 0 : a[i] / b[i] / b[i] / b[i]);
    case FUNCTION_POWER:
        EACH(chain(y[i], square(log(a[i]))));
    case FUNCTION_SIGNED_POWER:
        EACH(chain(y[i], square(log(fabs(a[i])))));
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
    if (function >= FUNCTION_LOG1P) {
        special_partials(function, partial, arguments, out);
    } else {
        kernels[partial](function, arguments, out);
    }
}
