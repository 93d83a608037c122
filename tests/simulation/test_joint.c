/* The joint step is the merged problem's Newton step, whatever the graph and who shares what. */
#include "joint/state.h"
#include "simulation/network.h"

#include <string.h>

/* Unknowns of the merged KKT system: shared variables, then a private one and a multiplier a node.
 */
enum { SHARED = 5, UNKNOWNS = SHARED + 2 * MOST_NODES, RUNS = 60 };
static const double START = 0.3;

typedef struct {
    size_t size;
    double system[UNKNOWNS][UNKNOWNS + 1]; /* the last column is the right side */
    bool holds[MOST_NODES][UNKNOWNS];
} Merged;

/* A connected set of holders, grown at random along any edges, in the tree or not. */
static void draw_holders(Merged *merged, const Network *network, size_t variable, Random *random)
{
    merged->holds[random_below(random, network->count)][variable] = true;
    for (size_t tries = random_below(random, 100); tries > 0; tries--) {
        size_t a = random_below(random, network->count);
        size_t b = random_below(random, network->count);
        merged->holds[b][variable] |= merged->holds[a][variable] && network->is_linked[a][b];
    }
}

/* Writes a random linear form in what the node holds; returns its value at the start. */
static double draw_form(const bool *holds, size_t count, double *weights, Buffer *text,
                        Random *random)
{
    double value = random_uniform(random, -1, 1);
    buffer_format(text, "%.17g", value);
    for (size_t v = 0; v < count; v++) {
        weights[v] =
            holds[v] ? random_uniform(random, 0.2, 1) * (random_below(random, 2) ? 1 : -1) : 0;
        value += weights[v] * START;
        if (holds[v]) {
            buffer_format(text, " + %.17g*v%zu", weights[v], v);
        }
    }
    return value;
}

/* The node minimizes exp(form) + sum of v^2, and perhaps keeps another form at zero. */
static void draw_node(Merged *merged, Network *network, size_t node, Random *random)
{
    size_t variables = SHARED + network->count;
    const bool *holds = merged->holds[node];
    Buffer text = {0};
    for (size_t v = 0; v < variables; v++) {
        if (holds[v]) {
            buffer_format(&text, "%s v%zu 0 %g;", v < SHARED ? "var" : "private", v, START);
        }
    }
    double weights[UNKNOWNS];
    buffer_format(&text, "min exp(");
    double value = exp(draw_form(holds, variables, weights, &text, random));
    buffer_format(&text, ")");
    for (size_t v = 0; v < variables; v++) {
        if (holds[v]) {
            buffer_format(&text, " + v%zu^2", v);
            vector_add_scaled(merged->system[v], value * weights[v], weights, variables);
            merged->system[v][v] += 2;
            merged->system[v][UNKNOWNS] -= value * weights[v] + 2 * START;
        }
    }
    if (random_below(random, 2) == 0) {
        size_t row = merged->size++;
        buffer_format(&text, "; 0 == ");
        merged->system[row][UNKNOWNS] =
            -draw_form(holds, variables, merged->system[row], &text, random);
        for (size_t v = 0; v < variables; v++) {
            merged->system[v][row] = merged->system[row][v];
        }
    }
    network_define(network, node, "%s", text.data);
    buffer_free(&text);
}

/* Gauss-Jordan. The Hessian comes first and is positive definite, so no pivot is zero. */
static void solve_merged(Merged *merged, double *step)
{
    for (size_t pivot = 0; pivot < merged->size; pivot++) {
        for (size_t row = 0; row < merged->size; row++) {
            double factor = merged->system[row][pivot] / merged->system[pivot][pivot];
            if (row != pivot) {
                vector_add_scaled(merged->system[row], -factor, merged->system[pivot],
                                  UNKNOWNS + 1);
            }
        }
    }
    for (size_t row = 0; row < merged->size; row++) {
        step[row] = merged->system[row][UNKNOWNS] / merged->system[row][row];
    }
}

typedef struct {
    const Network *network;
    const Merged *merged;
    double step[UNKNOWNS];
    size_t checked;
} Expectation;

static void check_first_step(void *context, const Node *node)
{
    Expectation *expectation = context;
    const Solve *parts = node_supervisor(node)->solve;
    const Joint *joint = node_supervisor(node)->run;
    const Broadcast *moved =
        joint->main.broadcast.adopts ? &joint->ahead.broadcast : &joint->main.broadcast;
    if (parts->budget->counters.newton_iterations != 1 || moved->is_corrected) {
        return;
    }
    size_t index = 0;
    while (strcmp(expectation->network->names[index], parts->links->name) != 0) {
        index++;
    }
    for (size_t v = 0, j = 0; v < UNKNOWNS; v++) {
        if (expectation->merged->holds[index][v]) {
            double step = (parts->iterate->x[j++] - START) / moved->numbers.length;
            assert_near(step, expectation->step[v], 1e-5);
        }
    }
    expectation->checked++;
}

START_TEST(the_joint_step_is_the_merged_newton_step)
{
    Random random = {test_seed() * RUNS + (uint64_t)_i};
    size_t count = 1 + random_below(&random, MOST_NODES);
    Network *network = network_new(count, _i % 4 == 0 ? RING : RANDOM_GRAPH, &random);
    Merged merged = {.size = SHARED + count};
    Expectation expectation = {.network = network, .merged = &merged};
    for (size_t v = 0; v < SHARED; v++) {
        draw_holders(&merged, network, v, &random);
    }
    for (size_t i = 0; i < count; i++) {
        merged.holds[i][SHARED + i] = true;
        draw_node(&merged, network, i, &random);
        network->configs[i].observer = (NodeObserver){NULL, check_first_step, &expectation};
    }
    solve_merged(&merged, expectation.step);
    network_set(network, "method", "joint");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    ck_assert_uint_eq(expectation.checked, count);
    network_free(network);
}
END_TEST

START_TEST(one_name_in_two_separate_groups_is_two_variables)
{
    Network *network = network_new(5, PATH, NULL);
    for (size_t i = 0; i < 5; i++) {
        network_define(network, i, i == 2 ? "var y 0 0" : "var x 0 0; min (x - %zu)^2", i);
    }
    network_set(network, "method", _i == 0 ? "joint" : "asymm");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    assert_near(network_report(network, 1).point[0], 0.5, 1e-5);
    assert_near(network_report(network, 3).point[0], 3.5, 1e-5);
    network_free(network);
}
END_TEST

START_TEST(one_node_that_says_asymm_keeps_the_network_on_it)
{
    Network *network = network_new(4, PATH, NULL);
    for (size_t i = 0; i < 4; i++) {
        network_define(network, i, "var x 2 -1.2; min %zu*(x[1] - x[0]^2)^2 + (1 - x[0])^2",
                       30 * i);
    }
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    ck_assert_int_eq(network_report(network, 0).method, METHOD_JOINT);
    network->configs[3].settings.method = METHOD_ASYMM;
    network->configs[1].settings.method = METHOD_JOINT;
    network->configs[0].settings.max_wakeups = 2000;
    network_solve(network);
    for (size_t i = 0; i < 4; i++) {
        ck_assert_int_eq(network_report(network, i).method, METHOD_ASYMM);
        ck_assert_uint_eq(network_report(network, i).newton_iterations, 0);
    }
    network_free(network);
}
END_TEST

/* 1,000 rings around one source, some of them very thin. */
START_TEST(many_inequalities_do_not_make_the_steps_crawl)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    Network *network = network_new(MOST_NODES, RING, NULL);
    for (size_t i = 0; i < MOST_NODES; i++) {
        Buffer rings = {0};
        for (int ring = 0; ring < 100; ring++) {
            double c[2] = {random_uniform(&random, -3, 3), random_uniform(&random, -3, 3)};
            double width = random_uniform(&random, 0, 0.3);
            double radius = hypot(c[0] - 1, c[1] - 2) + random_uniform(&random, -width, width);
            buffer_format(&rings, "; %.17g <= norm(x - [%.17g, %.17g]) <= %.17g", radius - width,
                          c[0], c[1], radius + width);
        }
        network_define(network, i, "var x 2 0.1; min sumsq(x)%s", rings.data);
        buffer_free(&rings);
    }
    network_set(network, "method", "joint");
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    NodeReport report = network_report(network, 0);
    assert_near(hypot(report.point[0] - 1, report.point[1] - 2), 0, 0.01);
    ck_assert_uint_le(report.newton_iterations, 22);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_joint_step_is_the_merged_newton_step, 0, RUNS);
    tcase_add_loop_test(tests, one_name_in_two_separate_groups_is_two_variables, 0, 2);
    tcase_add_loop_test(tests, many_inequalities_do_not_make_the_steps_crawl, 0, 4);
    tcase_add_test(tests, one_node_that_says_asymm_keeps_the_network_on_it);
}
