/* The certificate and the rankings of points, on residuals made by hand. */
#include "kkt/best.h"
#include "kkt/judge.h"
#include "support/runner.h"

static const double TOLERANCE = 1e-6;
static const Residuals SOLVED = {.objective_size = 1, .gradient_norm = 1, .iterate_growth = 1};

START_TEST(each_condition_alone_can_deny_the_certificate)
{
    static const size_t CONDITIONS[] = {
        offsetof(Residuals, violation), offsetof(Residuals, infeasibility),
        offsetof(Residuals, gradient), offsetof(Residuals, complementarity)};
    Residuals residuals = SOLVED;
    double *condition = field_at(&residuals, CONDITIONS[_i]);
    *condition = 0.9 * TOLERANCE;
    ck_assert(judge_certifies(&residuals, 1, TOLERANCE));
    *condition = 1.1 * TOLERANCE;
    ck_assert(!judge_certifies(&residuals, 1, TOLERANCE));
    *condition = NAN;
    ck_assert(!judge_certifies(&residuals, 1, TOLERANCE));
    residuals_make_finite(&residuals);
    ck_assert(!judge_certifies(&residuals, 1, TOLERANCE));
}
END_TEST

START_TEST(a_tiny_objective_is_not_converged_at_its_start)
{
    Residuals residuals = {.gradient = 1e-9, .objective_size = 1e-9, .gradient_norm = 1e-9};
    ck_assert(!judge_certifies(&residuals, 1e-9, TOLERANCE));
}
END_TEST

START_TEST(blurring_never_favours_the_certificate)
{
    Residuals residuals = SOLVED;
    residuals.gradient = TOLERANCE * (1 + 1e-9);
    residuals = residuals_blurred(residuals);
    ck_assert(!judge_certifies(&residuals, 1, TOLERANCE));
}
END_TEST

START_TEST(feasibility_ranks_before_the_objective)
{
    BestRank best = {INFINITY, INFINITY};
    ck_assert(rank_by_feasibility(&best, &(Residuals){.infeasibility = 1}, 0, TOLERANCE));
    ck_assert(rank_by_feasibility(&best, &(Residuals){.infeasibility = 1e-9}, 5, TOLERANCE));
    ck_assert(!rank_by_feasibility(&best, &(Residuals){.infeasibility = 1e-3}, -5, TOLERANCE));
    ck_assert(!rank_by_feasibility(&best, &(Residuals){.infeasibility = 0}, 6, TOLERANCE));
    ck_assert(rank_by_feasibility(&best, &(Residuals){.infeasibility = 1e-7}, 4, TOLERANCE));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_condition_alone_can_deny_the_certificate, 0, 4);
    tcase_add_test(tests, a_tiny_objective_is_not_converged_at_its_start);
    tcase_add_test(tests, blurring_never_favours_the_certificate);
    tcase_add_test(tests, feasibility_ranks_before_the_objective);
}
