/* The verdicts' tests and the ranking of points, on evidence made by hand. */
#include "kkt/best.h"
#include "support/runner.h"

static const double TOLERANCE = 1e-6;
static const Yardstick YARDSTICK = {1e-6, 1};
static const Residuals SOLVED = {.objective_size = 1, .lightness = 1, .heaviness = 1};

START_TEST(each_condition_alone_can_deny_the_certificate)
{
    static const size_t CONDITIONS[] = {
        offsetof(Residuals, primal_error), offsetof(Residuals, stationarity),
        offsetof(Residuals, slackness), offsetof(Residuals, complementarity)};
    Residuals residuals = SOLVED;
    double *condition = field_at(&residuals, CONDITIONS[_i]);
    double limit = condition == &residuals.slackness ? SLACKNESS_SHARE * TOLERANCE : TOLERANCE;
    *condition = 0.9 * limit;
    ck_assert(judge_converged(&residuals, YARDSTICK));
    *condition = 1.1 * limit;
    ck_assert(!judge_converged(&residuals, YARDSTICK));
    *condition = NAN;
    ck_assert(!judge_converged(&residuals, YARDSTICK));
    residuals_make_finite(&residuals);
    ck_assert(!judge_converged(&residuals, YARDSTICK));
}
END_TEST

START_TEST(neither_a_steep_term_nor_a_constant_excuses_the_rest)
{
    Residuals residuals = SOLVED;
    residuals.objective_size = 1e12;
    residuals.heaviness = residuals.gradient_norm = 1e9;
    ck_assert(judge_converged(&residuals, YARDSTICK));
    ck_assert(!judge_gain_is_negligible(&residuals, 1e-4, 0, YARDSTICK));
    residuals.slackness = 1e-4;
    ck_assert(!judge_converged(&residuals, YARDSTICK));
}
END_TEST

START_TEST(a_looser_yardstick_and_unsteady_curvature_certify_nothing)
{
    Residuals residuals = SOLVED;
    residuals.gradient = 1e-3;
    ck_assert(!judge_converged(&residuals, (Yardstick){TOLERANCE, 1e6}));
    residuals = SOLVED;
    residuals.bend_change = 0.5;
    ck_assert(!judge_converged(&residuals, YARDSTICK));
}
END_TEST

START_TEST(blurring_never_favours_the_certificate)
{
    Residuals residuals = SOLVED;
    residuals.stationarity = TOLERANCE * (1 + 1e-9);
    residuals = residuals_blurred(residuals);
    ck_assert(!judge_converged(&residuals, YARDSTICK));
}
END_TEST

START_TEST(a_ray_needs_a_feasible_point_a_lasting_pull_and_a_clear_way)
{
    Evidence history = {0};
    Residuals far = {.iterate_growth = 1e9, .receding_pull = 1};
    judge_observe(&history, &far, TOLERANCE);
    ck_assert_int_eq(judge_ray(&history, &far, TOLERANCE), RAY_NONE);
    far.iterate_growth = 1e21;
    ck_assert_int_eq(judge_ray(&history, &far, TOLERANCE), RAY_UNPROVEN);
    history.was_feasible = true;
    ck_assert_int_eq(judge_ray(&history, &far, TOLERANCE), RAY_UNBOUNDED);
    far.receding_pull = 1e-3;
    ck_assert_int_eq(judge_ray(&history, &far, TOLERANCE), RAY_LEVELS_OFF);
    far.is_blocked = 1;
    ck_assert_int_eq(judge_ray(&history, &far, TOLERANCE), RAY_NONE);
}
END_TEST

START_TEST(infeasible_needs_balanced_pulls_and_no_feasible_past)
{
    Evidence history = {0};
    Residuals stuck = {.primal_error = 1};
    ck_assert(judge_infeasible(&history, &stuck, TOLERANCE));
    ck_assert(!judge_infeasible(&history, &(Residuals){.primal_error = 1, .stationarity = 1e-2},
                                TOLERANCE));
    ck_assert(!judge_infeasible(&history, &(Residuals){.primal_error = 2 * TOLERANCE}, TOLERANCE));
    judge_observe(&history, &SOLVED, TOLERANCE);
    ck_assert(!judge_infeasible(&history, &stuck, TOLERANCE));
}
END_TEST

START_TEST(feasibility_ranks_before_the_objective_and_that_before_time)
{
    BestRank best = {0};
    ck_assert(best_rank(&best, &(Residuals){.infeasibility = 1}, 0, TOLERANCE));
    ck_assert(best_rank(&best, &(Residuals){.infeasibility = 1e-9}, 5, TOLERANCE));
    ck_assert(!best_rank(&best, &(Residuals){.infeasibility = 1e-3}, -5, TOLERANCE));
    ck_assert(!best_rank(&best, &(Residuals){.infeasibility = 0}, 6, TOLERANCE));
    ck_assert(best_rank(&best, &(Residuals){.infeasibility = 1e-7}, 4, TOLERANCE));
    ck_assert(best_rank(&best, &(Residuals){.infeasibility = 1e-7}, NAN, TOLERANCE));
    ck_assert(!best_rank(&best, &(Residuals){.infeasibility = 1e-3}, NAN, TOLERANCE));
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_condition_alone_can_deny_the_certificate, 0, 4);
    tcase_add_test(tests, neither_a_steep_term_nor_a_constant_excuses_the_rest);
    tcase_add_test(tests, a_looser_yardstick_and_unsteady_curvature_certify_nothing);
    tcase_add_test(tests, blurring_never_favours_the_certificate);
    tcase_add_test(tests, a_ray_needs_a_feasible_point_a_lasting_pull_and_a_clear_way);
    tcase_add_test(tests, infeasible_needs_balanced_pulls_and_no_feasible_past);
    tcase_add_test(tests, feasibility_ranks_before_the_objective_and_that_before_time);
}
