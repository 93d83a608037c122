/* The filter's rules, one at a time. */
#include "joint/filter.h"
#include "support/runner.h"

#include <math.h>

static const FilterStep INFEASIBLE = {.from = {1, 10}, .derivative = 1, .length = 1};

START_TEST(a_trial_must_improve_the_violation_or_the_merit)
{
    Filter filter = filter_new(1);
    ck_assert(!filter_accept(&filter, &INFEASIBLE, (FilterPoint){1, 10}));
    ck_assert(!filter_accept(&filter, &INFEASIBLE, (FilterPoint){2, 11}));
    ck_assert(!filter_accept(&filter, &INFEASIBLE, (FilterPoint){NAN, 0}));
    ck_assert(filter_accept(&filter, &INFEASIBLE, (FilterPoint){0.5, 11}));
    ck_assert(filter_accept(&filter, &INFEASIBLE, (FilterPoint){2, 9}));
}
END_TEST

START_TEST(neither_measure_may_explode)
{
    Filter filter = filter_new(1);
    ck_assert(!filter_accept(&filter, &INFEASIBLE, (FilterPoint){1e5, -1e9}));
    ck_assert(!filter_accept(&filter, &INFEASIBLE, (FilterPoint){0, 1e9}));
}
END_TEST

START_TEST(there_is_no_way_back_until_it_is_cleared)
{
    Filter filter = filter_new(1);
    ck_assert(filter_accept(&filter, &INFEASIBLE, (FilterPoint){0.5, 12}));
    FilterStep back = {.from = {0.5, 12}, .derivative = 1, .length = 1};
    ck_assert(!filter_accept(&filter, &back, (FilterPoint){1, 11}));
    filter_clear(&filter);
    ck_assert(filter_accept(&filter, &back, (FilterPoint){1, 11}));
}
END_TEST

START_TEST(near_feasibility_a_descent_step_must_descend)
{
    Filter filter = filter_new(1);
    FilterStep step = {.from = {1e-6, 10}, .derivative = -1, .length = 1};
    ck_assert(!filter_accept(&filter, &step, (FilterPoint){0, 10.1}));
    ck_assert(filter_accept(&filter, &step, (FilterPoint){1e-5, 9.5}));
    ck_assert_uint_eq(filter.count, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_trial_must_improve_the_violation_or_the_merit);
    tcase_add_test(tests, neither_measure_may_explode);
    tcase_add_test(tests, there_is_no_way_back_until_it_is_cleared);
    tcase_add_test(tests, near_feasibility_a_descent_step_must_descend);
}
