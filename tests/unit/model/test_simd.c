#include "base/random.h"
#include "base/simd.h"
#include "base/simd_math.h"
#include "fixture.h"

#include <float.h>

enum { SIZE = 1003, LONGEST_RUN = 19 };

static const struct {
    MathFunction function;
    double (*reference)(double);
} functions[MATH_COUNT] = {
    {MATH_SIN, sin},   {MATH_COS, cos},     {MATH_TAN, tan},   {MATH_ASIN, asin}, {MATH_ACOS, acos},
    {MATH_ATAN, atan}, {MATH_SINH, sinh},   {MATH_COSH, cosh}, {MATH_TANH, tanh}, {MATH_EXP, exp},
    {MATH_LOG, log},   {MATH_LOG1P, log1p}, {MATH_ERF, erf},
};

/* Ordinary numbers, among others that send a vector function down its slow path. */
static void draw(double *x)
{
    static const double unusual[] = {0,    1,   -1,     1e-310,   1e-20,     710,
                                     -740, 1e9, -1e300, INFINITY, -INFINITY, NAN};
    Random random = {test_seed()};
    for (size_t i = 0; i < SIZE; i++) {
        x[i] = random_below(&random, 5) == 0
                   ? unusual[random_below(&random, COUNT(unusual))]
                   : random_uniform(&random, -1, 1) * (i % 2 == 0 ? 1 : 30);
    }
}

static bool is_same(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

START_TEST(function_agrees_with_libm)
{
    double x[SIZE];
    double y[SIZE];
    draw(x);
    math_of_array(functions[_i].function, x, y, SIZE);
    for (size_t i = 0; i < SIZE; i++) {
        double expected = functions[_i].reference(x[i]);
        ck_assert(is_same(math_of_scalar(functions[_i].function, x[i]), expected));
        double allowed = isfinite(expected) ? 6 * (DBL_EPSILON * fabs(expected) + DBL_TRUE_MIN) : 0;
        ck_assert_msg(is_same(y[i], expected) || fabs(y[i] - expected) <= allowed,
                      "at %.17g: %.17g, not %.17g", x[i], y[i], expected);
    }
}
END_TEST

START_TEST(result_does_not_depend_on_position)
{
    double x[SIZE];
    double y[SIZE];
    draw(x);
    math_of_array(functions[_i].function, x, y, SIZE);
    size_t differing = 0;
    for (size_t begin = 0; begin + LONGEST_RUN <= SIZE; begin++) {
        double run[LONGEST_RUN];
        size_t size = 1 + begin % LONGEST_RUN;
        vector_copy(run, x + begin, size);
        math_of_array(functions[_i].function, run, run, size);
        for (size_t i = 0; i < size; i++) {
            differing += !is_same(run[i], y[begin + i]);
        }
    }
    ck_assert_uint_eq(differing, 0);
}
END_TEST

START_TEST(loops_take_in_every_element)
{
    double x[LONGEST_RUN];
    for (size_t size = 1; size <= LONGEST_RUN; size++) {
        double n = (double)size;
        x[size - 1] = n;
        ck_assert_double_eq(simd_sum(x, size), n * (n + 1) / 2);
        ck_assert_double_eq(simd_dot(x, x, size), n * (n + 1) * (2 * n + 1) / 6);
    }
}
END_TEST

START_TEST(overflowing_sum_is_not_taken_for_infinity)
{
    const double x[] = {DBL_MAX, DBL_MAX, NAN};
    ck_assert(simd_is_finite(x, 2));
    ck_assert(!simd_is_finite(x, 3));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, function_agrees_with_libm, 0, MATH_COUNT);
    tcase_add_loop_test(tests, result_does_not_depend_on_position, 0, MATH_COUNT);
    tcase_add_test(tests, loops_take_in_every_element);
    tcase_add_test(tests, overflowing_sum_is_not_taken_for_infinity);
}
