/* A verdict and an answer do not depend on the units or the origin that a problem is written in. */
#include "simulation/network.h"

#include <inttypes.h>

enum { NODES = 3, RUNS = 60, DECADES = 8 };

typedef enum { SOLVABLE, STEEP, SADDLE, INFEASIBLE, UNBOUNDED, KIND_COUNT } Kind;

/* Two shared variables: x = offset + unit * z. */
typedef struct {
    double unit[2];
    double offset[2];
    double row;
    double objective;
} Units;

static double power_of_ten(Random *random)
{
    return pow(10, (double)random_below(random, 2 * DECADES + 1) - DECADES);
}

static Units draw_units(Random *random)
{
    Units units = {.row = power_of_ten(random), .objective = power_of_ten(random)};
    for (size_t k = 0; k < 2; k++) {
        units.unit[k] = power_of_ten(random);
        double distance = random_below(random, 2) == 0 ? 0 : pow(10, random_uniform(random, 1, 6));
        units.offset[k] = distance * units.unit[k];
    }
    return units;
}

/* Appends the text with A and B for the two natural variables. */
static void spell(Buffer *out, const char *text, const Units *units)
{
    for (; *text != '\0'; text++) {
        size_t k = *text == 'B';
        if (*text == 'A' || *text == 'B') {
            buffer_format(out, "((x%zu - %.17g)/%.17g)", k, units->offset[k], units->unit[k]);
        } else {
            buffer_append(out, text, 1);
        }
    }
}

typedef struct {
    const char *objectives[NODES];
    const char *rows[NODES]; /* each is at most 0 */
    Status status;
    double answer[2]; /* up to the sign of the second */
} Statement;

static const Statement STATEMENTS[KIND_COUNT] = {
    [SOLVABLE] = {{"(A - 2)^2", "(B - 5)^2 + (A - 4)^2", "(B - 3)^2"},
                  {"A^2 + B^2 - 1", "-A - 7", "B - 9"},
                  STATUS_CONVERGED,
                  {0.6, 0.8}},
    [STEEP] = {{"(A - 3)^2 + 1e8", "(A - 5)^2 + 1e11*s", "cosh(B - 2)"},
               {"A - 8", "A - 10 - s", "B - 9"},
               STATUS_CONVERGED,
               {4, 2}},
    [SADDLE] = {{"(A - 1)^2", "(B^2 - 1)^2", "(A - 3)^2"},
                {"A - 8", "-A - 7", "A - 9"},
                STATUS_CONVERGED,
                {2, 1}},
    [INFEASIBLE] = {{"(A - 2)^2", "(B - 1)^2", "(A - B)^2"},
                    {"A + B - 1", "-A - 7", "2 - A - B"},
                    STATUS_INFEASIBLE,
                    {0, 0}},
    [UNBOUNDED] = {{"-2*A", "(B - 1)^2", "A"},
                   {"B - 3", "-A - 7", "-B - 2"},
                   STATUS_UNBOUNDED,
                   {0, 0}},
};

static void define(Network *network, const Statement *statement, const Units *units)
{
    for (size_t i = 0; i < NODES; i++) {
        Buffer text = {0};
        buffer_format(&text, "var x0 0 %.17g; var x1 0 %.17g; private s 0 0 0 inf; min %.17g*(",
                      units->offset[0] + 0.5 * units->unit[0], units->offset[1], units->objective);
        spell(&text, statement->objectives[i], units);
        buffer_format(&text, "); %.17g*(", i == 0 ? units->row : 1 / units->row);
        spell(&text, statement->rows[i], units);
        network_define(network, i, "%s) <= 0", text.data);
        buffer_free(&text);
    }
}

START_TEST(units_and_origin_change_no_verdict_and_no_answer)
{
    static const char *const METHODS[] = {"joint", "asymm"};
    const Statement *statement = &STATEMENTS[_i % KIND_COUNT];
    for (uint64_t run = 0; run < RUNS; run++) {
        uint64_t seed = test_seed() * RUNS + run;
        Units units = run == 0 ? (Units){{1, 1}, {0, 0}, 1, 1} : draw_units(&(Random){seed});
        Network *network = network_new(NODES, PATH, NULL);
        define(network, statement, &units);
        network_set(network, "method", METHODS[_i / KIND_COUNT]);
        Status status = network_solve(network);
        ck_assert_msg(status == statement->status, "seed %" PRIu64 ": %s", seed,
                      status_name(status));
        for (size_t i = 0; status == STATUS_CONVERGED && i < NODES; i++) {
            const double *x = network_report(network, i).point;
            for (size_t k = 0; k < 2; k++) {
                double natural = fabs(x[k] - units.offset[k]) / units.unit[k];
                ck_assert_msg(fabs(natural - statement->answer[k]) <= 1e-4,
                              "seed %" PRIu64 ": variable %zu is %.9g", seed, k, natural);
            }
        }
        network_free(network);
    }
}
END_TEST

/* Each would be called unbounded by how far its iterates go. */
START_TEST(a_far_limit_is_not_infinity)
{
    static const char *const PROBLEMS[] = {"var x 0 1 0 6e23; min -x",
                                           "var x 0 1; min -x; x <= 6e23"};
    Network *network = network_new(1, PATH, NULL);
    network_define(network, 0, "%s", PROBLEMS[_i % 2]);
    network_set(network, "method", _i < 2 ? "joint" : "asymm");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_report(network, 0).point[0] / 6e23, 1, 1e-5);
    network_free(network);
}
END_TEST

START_TEST(an_objective_that_levels_off_is_not_unbounded)
{
    Network *network = network_new(1, PATH, NULL);
    network_define(network, 0, "var x 0 1 1 inf; min 1/x");
    network_set(network, "method", _i == 0 ? "joint" : "asymm");
    ck_assert_int_ne(network_solve(network), STATUS_UNBOUNDED);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, units_and_origin_change_no_verdict_and_no_answer, 0, 2 * KIND_COUNT);
    tcase_add_loop_test(tests, a_far_limit_is_not_infinity, 0, 4);
    tcase_add_loop_test(tests, an_objective_that_levels_off_is_not_unbounded, 0, 2);
}
