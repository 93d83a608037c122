/* Anderson's mixture, on linear residuals whose zero is known. */
#include "asymm/anderson.h"
#include "base/random.h"
#include "support/runner.h"

#include <math.h>

enum { SIZE = 4 };

/* The latest point and SIZE moves from it, for the objective sum(curvature * x^2) / 2. */
typedef struct {
    double curvature[SIZE];
    double x[SIZE];
    double moves[SIZE][SIZE];
} Quadratic;

/* Move i is mostly along axis i. */
static Quadratic draw(Random *random)
{
    Quadratic problem;
    for (size_t k = 0; k < SIZE; k++) {
        problem.curvature[k] = random_uniform(random, 1, 2);
        problem.x[k] = random_uniform(random, -1, 1);
        for (size_t i = 0; i < SIZE; i++) {
            problem.moves[i][k] = (i == k) + random_uniform(random, -0.1, 0.1);
        }
    }
    return problem;
}

/* Each element is one node's. */
static AndersonSums sum_up(const Quadratic *problem)
{
    AndersonSums total = {.moves = SIZE};
    for (size_t k = 0; k < SIZE; k++) {
        AndersonSums own = {.moves = SIZE};
        double curvature = problem->curvature[k];
        own.square = pow(curvature * problem->x[k], 2);
        for (size_t i = 0, pair = 0; i < SIZE; i++) {
            own.slope[i] = curvature * problem->moves[i][k] * curvature * problem->x[k];
            for (size_t j = 0; j <= i; j++, pair++) {
                own.curvature[pair] = curvature * problem->moves[i][k] * problem->moves[j][k];
                own.gram[pair] = curvature * own.curvature[pair];
            }
        }
        anderson_add(&total, &own);
    }
    return total;
}

START_TEST(moves_that_span_the_space_lead_to_the_minimum)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    Quadratic problem = draw(&random);
    AndersonSums sums = sum_up(&problem);
    Mixture mixture = anderson_mixture(&sums);
    ck_assert_uint_eq(mixture.moves, SIZE);
    for (size_t k = 0; k < SIZE; k++) {
        double x = problem.x[k];
        for (size_t i = 0; i < SIZE; i++) {
            x += mixture.weight[i] * problem.moves[i][k];
        }
        ck_assert_double_le(fabs(x), 10 * ANDERSON_DAMPING);
    }
}
END_TEST

START_TEST(a_move_of_negative_curvature_is_left_out_with_all_before_it)
{
    Random random = {test_seed()};
    Quadratic problem = draw(&random);
    problem.curvature[_i] *= -1;
    AndersonSums sums = sum_up(&problem);
    ck_assert_uint_eq(anderson_mixture(&sums).moves, (size_t)_i);
}
END_TEST

/* The earlier point has the least residual on the line through both: 1% less, or half as much. */
START_TEST(a_mixture_goes_back_only_for_a_real_gain)
{
    AndersonSums sums = {
        .moves = 1, .square = 1, .slope = {-0.02}, .gram = {0.02}, .curvature = {1}};
    ck_assert_uint_eq(anderson_mixture(&sums).moves, 0);
    sums.slope[0] = -0.75;
    sums.gram[0] = 0.75;
    ck_assert_uint_eq(anderson_mixture(&sums).moves, 1);
}
END_TEST

/* The second move changes the residual by next to nothing, and undoes a fall of 1% in a multiplier.
 */
static AndersonSums standstill(void)
{
    return (AndersonSums){.moves = 2,
                          .square = 1,
                          .gram = {1, 0, 1e-6},
                          .curvature = {1, 0, 0},
                          .steady = 2,
                          .haste = 0.01,
                          .fall = {0.01, 0.01}};
}

START_TEST(at_a_standstill_the_mixture_goes_on_until_a_row_lets_go)
{
    AndersonSums sums = standstill();
    Mixture mixture = anderson_mixture(&sums);
    ck_assert_uint_eq(mixture.moves, 2);
    ck_assert_double_eq_tol(mixture.weight[0], 0, 1e-3);
    ck_assert_double_eq_tol(mixture.weight[1], -100, 1e-3);
}
END_TEST

START_TEST(no_row_is_released_at_a_cost_or_by_moves_made_with_other_rows)
{
    AndersonSums sums[] = {standstill(), standstill(), standstill()};
    sums[0].gram[2] = 1e-2;
    sums[1].steady = 1;
    sums[2].slope[0] = 0.9; /* the residual does not stand still */
    ck_assert_double_eq(anderson_mixture(&sums[_i]).weight[1], 0);
}
END_TEST

START_TEST(penalties_are_too_soft_only_if_higher_ones_would_make_the_move_convex)
{
    AndersonSums sums = {.moves = 1, .square = 1, .gram = {1}, .curvature = {-1}, .stiffness = 2};
    ck_assert(anderson_mixture(&sums).is_too_soft);
    sums.stiffness = 0.1;
    ck_assert(!anderson_mixture(&sums).is_too_soft);
}
END_TEST

START_TEST(sums_keep_the_moves_that_all_have_and_none_after_an_overflow)
{
    AndersonSums sums = {.moves = 2, .slope = {1e308}};
    anderson_add(&sums, &(AndersonSums){.moves = 1});
    ck_assert_uint_eq(sums.moves, 1);
    anderson_add(&sums, &(AndersonSums){.moves = 2, .slope = {1e308}});
    ck_assert_uint_eq(sums.moves, 0);

    AndersonSums steep = {.moves = 1, .slope = {1e300}, .gram = {1e-300}, .curvature = {1}};
    ck_assert_uint_eq(anderson_mixture(&steep).moves, 0);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, moves_that_span_the_space_lead_to_the_minimum, 0, 5);
    tcase_add_loop_test(tests, a_move_of_negative_curvature_is_left_out_with_all_before_it, 0,
                        SIZE);
    tcase_add_test(tests, a_mixture_goes_back_only_for_a_real_gain);
    tcase_add_test(tests, at_a_standstill_the_mixture_goes_on_until_a_row_lets_go);
    tcase_add_loop_test(tests, no_row_is_released_at_a_cost_or_by_moves_made_with_other_rows, 0, 3);
    tcase_add_test(tests, penalties_are_too_soft_only_if_higher_ones_would_make_the_move_convex);
    tcase_add_test(tests, sums_keep_the_moves_that_all_have_and_none_after_an_overflow);
}
