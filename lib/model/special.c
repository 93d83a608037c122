#include "model/special.h"

#include "base/simd_math.h"
#include "base/vector.h"

#include <assert.h>

/* From here on, the first term that the asymptotic series leave out is below rounding. */
static const double SERIES_START = 16;

/* B2, B4, ... */
static const double BERNOULLI[] = {1.0 / 6,   -1.0 / 30, 1.0 / 42,
                                   -1.0 / 30, 5.0 / 66,  -691.0 / 2730};
enum { SERIES_TERMS = sizeof BERNOULLI / sizeof *BERNOULLI };

/* pi x, less whole multiples of pi, which are taken off exactly. */
static double reduced_angle(double x)
{
    return M_PI * (x - round(x));
}

static double digamma(double x)
{
    double sum = 0;
    if (x < 0) {
        sum = -M_PI / tan(reduced_angle(x));
        x = 1 - x;
    }
    while (x < SERIES_START) {
        sum -= 1 / x;
        x += 1;
    }
    double series = 0;
    for (size_t k = SERIES_TERMS; k > 0; k--) {
        series = (series + BERNOULLI[k - 1] / (double)(2 * k)) / (x * x);
    }
    return sum + log(x) - 0.5 / x - series;
}

static double trigamma_of_positive(double x)
{
    double sum = 0;
    while (x < SERIES_START) {
        sum += 1 / (x * x);
        x += 1;
    }
    double series = 0;
    for (size_t k = SERIES_TERMS; k > 0; k--) {
        series = (series + BERNOULLI[k - 1]) / (x * x);
    }
    return sum + (1 + 0.5 / x + series) / x;
}

static double trigamma(double x)
{
    if (x < 0) {
        double pole = M_PI / sin(reduced_angle(x));
        return pole * pole - trigamma_of_positive(1 - x);
    }
    return trigamma_of_positive(x);
}

/* |a - b|, which is 0 for equal infinities too. */
static double gap(double a, double b)
{
    return a == b ? 0 : fabs(a - b);
}

static double value(Function function, double a, double b)
{
    int sign = 0;
    switch (function) {
    case FUNCTION_LOG1P:
        return log1p(a);
    case FUNCTION_EXPM1:
        return expm1(a);
    case FUNCTION_LGAMMA:
        return lgamma_r(a, &sign); /* lgamma writes a global */
    case FUNCTION_XLOGY:
        return a == 0 && !isnan(b) ? 0 : a * log(b);
    default:
        assert(function == FUNCTION_LOGADDEXP);
        return larger(a, b) + log1p(exp(-gap(a, b)));
    }
}

static double xlogy_partial(Partial partial, double a, double b)
{
    switch (partial) {
    case BY_A:
        return log(b);
    case BY_B:
        return a == 0 ? 0 : a / b;
    case BY_AB:
        return 1 / b;
    default:
        return a == 0 ? 0 : -a / b / b;
    }
}

static double logaddexp_partial(Partial partial, double a, double b)
{
    double decayed = exp(-gap(a, b));
    if (partial <= BY_B) {
        return ((partial == BY_A) == (a > b) ? 1 : decayed) / (1 + decayed);
    }
    return (partial == BY_AB ? -decayed : decayed) / ((1 + decayed) * (1 + decayed));
}

static double derivative(Function function, Partial partial, double a, double b)
{
    switch (function) {
    case FUNCTION_LOG1P:
        return partial == BY_A ? 1 / (1 + a) : -1 / ((1 + a) * (1 + a));
    case FUNCTION_EXPM1:
        return exp(a);
    case FUNCTION_LGAMMA:
        return partial == BY_A ? digamma(a) : trigamma(a);
    case FUNCTION_XLOGY:
        return xlogy_partial(partial, a, b);
    default:
        return logaddexp_partial(partial, a, b);
    }
}

void special_values(Function function, const Arguments *arguments, double *out)
{
    if (function == FUNCTION_LOG1P && !arguments->is_scalar) {
        math_of_array(MATH_LOG1P, arguments->a, out, arguments->count);
        return;
    }
    const double *b = function_is_binary(function) ? arguments->b : arguments->a;
    for (size_t i = 0; i < arguments->count; i++) {
        out[i] = value(function, arguments->a[i], b[i]);
    }
}

void special_partials(Function function, Partial partial, const Arguments *arguments, double *out)
{
    const double *b = function_is_binary(function) ? arguments->b : arguments->a;
    for (size_t i = 0; i < arguments->count; i++) {
        out[i] = derivative(function, partial, arguments->a[i], b[i]);
    }
}
