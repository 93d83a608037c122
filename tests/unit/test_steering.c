/* How stiff the joint step makes its rows. */
#include "joint/steering.h"
#include "support/runner.h"

static const double STIFF = 1e-12;

/* After two whole steps that gained 1 and then `gain`. */
static double regularization_after(double gain, double primal_error)
{
    Search search = {.tolerance = 1e-6,
                     .objective_scale = 1,
                     .broadcast.numbers = {.length = 1, .unit = 1, .dual_regularization = STIFF},
                     .residuals = {.infeasibility = primal_error, .primal_error = primal_error},
                     .earlier_derivative = -1,
                     .derivative = -gain};
    steering_follow_point(&search, primal_error);
    return search.broadcast.numbers.dual_regularization;
}

START_TEST(rows_soften_only_where_they_hold_and_the_steps_creep)
{
    ck_assert_double_gt(regularization_after(0.9, 1e-14), STIFF);
    ck_assert_double_eq(regularization_after(0.01, 1e-14), STIFF);
    ck_assert_double_lt(regularization_after(0.9, 1e-5), STIFF);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, rows_soften_only_where_they_hold_and_the_steps_creep);
}
