/* Kinks against closed forms, in odd units, where the answer is on the kink and where it is not. */
#include "network.h"

#include <string.h>

enum { FORMS = 3 };

/* With the two nodes' pulls, each shrinks the mean of their targets towards the origin. */
static const char *const PENALTIES[FORMS] = {
    "min w*(weight*norm(x - o) + sumsq(x - [a, b]))",
    "private t 0 ?; min w*(weight*t + sumsq(x - [a, b])); norm(x - o) <= t",
    "min w*(weight*sum(abs(x - o)) + sumsq(x - [a, b]))"};

static double shrink(double value, double size, double weight)
{
    return value * larger(0, 1 - weight / 4 / size);
}

START_TEST(a_penalty_shrinks_as_it_should)
{
    Random random = {test_seed() * 1000 + (uint64_t)_i};
    size_t form = (size_t)_i / 2 % FORMS;
    double unit = pow(10, (double)random_below(&random, 7) - 3);
    double origin = 3 * unit * (double)random_below(&random, 2);
    double weight = unit * random_uniform(&random, 1, 5);
    double w = pow(10, (double)random_below(&random, 7) - 3);
    double start = unit * (double)random_below(&random, 3);
    double mean[2] = {0, 0};
    Network *network = network_new(2, PATH, &random);
    for (size_t node = 0; node < 2; node++) {
        double a = unit * random_uniform(&random, -2, 2);
        double b = unit * random_uniform(&random, -2, 2);
        mean[0] += a / 2;
        mean[1] += b / 2;
        network_define(network, node,
                       "var x 2 %.17g; param o %.17g; param weight %.17g; param w %.17g; param a "
                       "%.17g; param b %.17g; %s",
                       start, origin, weight, w, origin + a, origin + b,
                       node == 0 ? PENALTIES[form] : "min w*sumsq(x - [a, b])");
    }
    network_set(network, "method", _i % 2 == 0 ? "joint" : "asymm");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    for (size_t j = 0; j < 2; j++) {
        double size = form == FORMS - 1 ? fabs(mean[j]) : hypot(mean[0], mean[1]);
        assert_near(network_report(network, 1).point[j], origin + shrink(mean[j], size, weight),
                    1e-3 * unit);
    }
    network_free(network);
}
END_TEST

static const struct {
    const char *problem;
    Status status;
    double objective;
} ALONE[] = {
    {"var x 2 1; min norm(x - [3, 4])", STATUS_CONVERGED, 0},
    {"var x 2 0; min 3*norm(x) + norm(x - [3, 4]) + norm(x - [5, 0])", STATUS_CONVERGED, 10},
    {"var x 2 1; var t 0 0; min 2*t + sumsq(x - [0.3, 0.1]); norm(x) <= t", STATUS_CONVERGED, 0.1},
    {"var x 3 0; min 0*sum(abs(x)) + sumsq(x - 1); sum(abs(x)) <= 100", STATUS_CONVERGED, 0},
    {"var x 2 -1; min 10*abs(x[1] - x[0]^2) + abs(1 - x[0])", STATUS_CONVERGED, 0},
    {"var x 0 0; min abs(x) - 2*x", STATUS_UNBOUNDED, NAN},
    {"var x 0 0; min x^2; abs(x - 5) <= 1; abs(x + 5) <= 1", STATUS_INFEASIBLE, NAN},
};

START_TEST(verdicts_are_about_what_the_user_wrote)
{
    Network *network = network_new(1, PATH, &(Random){1});
    network_define(network, 0, "%s", ALONE[_i].problem);
    ck_assert_int_eq(network_solve(network), ALONE[_i].status);
    ck_assert_ptr_null(strstr(network_report(network, 0).reason, "(...)"));
    if (ALONE[_i].status == STATUS_CONVERGED) {
        assert_near(network_objective(network), ALONE[_i].objective, 1e-7);
    }
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_penalty_shrinks_as_it_should, 0, 120);
    tcase_add_loop_test(tests, verdicts_are_about_what_the_user_wrote, 0,
                        sizeof ALONE / sizeof *ALONE);
}
