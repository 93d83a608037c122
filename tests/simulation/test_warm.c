/* What a solve costs in link delays, after a small change, beside what it cost from cold. */
#include "network.h"

#include <stdio.h>
#include <stdlib.h>

enum { DRAWS = 31, SHARE_DRAWS = 101 };
static const double DELAY_MS = 20;

typedef struct {
    double centre[2];
    double inner;
    double outer;
} Ring;

static void define_sensor(Network *network, size_t node, const Ring *ring)
{
    network_define(network, node,
                   "var x 2 0.1; param r %.17g; param R %.17g; min sumsq(x); r <= norm(x - [%.17g, "
                   "%.17g]) <= R",
                   ring->inner, ring->outer, ring->centre[0], ring->centre[1]);
}

/* The paper's localization, with the source away from the objective's own minimum. */
static void draw_rings(Random *random, Ring *rings, size_t count)
{
    for (Ring *ring = rings; ring < rings + count; ring++) {
        ring->centre[0] = random_uniform(random, -2.5, 2.5);
        ring->centre[1] = random_uniform(random, -2.5, 2.5);
        double width = random_uniform(random, 0.1, 0.3);
        double distance = hypot(ring->centre[0] - 1, ring->centre[1] - 2);
        ring->inner = distance - width;
        ring->outer = distance + width;
    }
}

/* Widens by 1% the ring that binds hardest. */
static void change_a_ring(Network *network, Ring *rings)
{
    size_t node = 0;
    size_t row = 0;
    for (size_t i = 0; i < 2 * network->count; i++) {
        if (network_report(network, i / 2).multipliers[i % 2] >
            network_report(network, node).multipliers[row]) {
            node = i / 2;
            row = i % 2;
        }
    }
    rings[node].inner *= row == 0 ? 0.99 : 1;
    rings[node].outer *= row == 1 ? 1.01 : 1;
    Buffer state = network_save(network, node);
    sim_crash(network->sim, node);
    define_sensor(network, node, &rings[node]);
    network_restart_changed(network, node, &state);
    buffer_free(&state);
}

/* NaN if the rings leave the start in a pocket that is locally infeasible, as a few in 1,000 do. */
static double warm_share(Random *random, const char *method)
{
    Network *network = network_new(MOST_NODES, RANDOM_GRAPH, random);
    Ring rings[MOST_NODES] = {0};
    draw_rings(random, rings, network->count);
    for (size_t node = 0; node < network->count; node++) {
        define_sensor(network, node, &rings[node]);
    }
    network_set(network, "method", method);
    SimOptions options = sim_default_options();
    options.delay_ms[0] = options.delay_ms[1] = DELAY_MS;
    network_start(network, &options);
    Status status = network_finish(network);
    if (status == STATUS_INFEASIBLE) {
        network_free(network);
        return NAN;
    }
    ck_assert_int_eq(status, STATUS_CONVERGED);
    double cold = sim_now(network->sim);
    double objective = network_objective(network);
    change_a_ring(network, rings);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    ck_assert(network_objective(network) < objective);
    double share = sim_now(network->sim) / cold - 1;
    network_free(network);
    return share;
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static const struct {
    const char *method;
    double share;
} CASES[] = {{"auto", 0.36}, {"asymm", 0.6}}; /* with room for the draws of any seed */

START_TEST(a_warm_solve_takes_a_share_of_the_link_delays)
{
    Random random = {test_seed()};
    double shares[SHARE_DRAWS];
    for (size_t draw = 0; draw < SHARE_DRAWS; draw++) {
        double share = warm_share(&random, CASES[_i].method);
        shares[draw] = isnan(share) ? warm_share(&random, CASES[_i].method) : share;
        ck_assert(shares[draw] > 0);
    }
    qsort(shares, SHARE_DRAWS, sizeof *shares, compare);
    printf("%s: the median warm solve takes %.2f of a cold one\n", CASES[_i].method,
           shares[SHARE_DRAWS / 2]);
    fflush(stdout);
    ck_assert_double_le(shares[SHARE_DRAWS / 2], CASES[_i].share);
}
END_TEST

/* Convex, with bounds, a kink and a plane for each node. Its data are `size` times those drawn. */
static void define_corner(Network *network, size_t node, Random random, double size, double unit)
{
    double drawn[7];
    for (size_t i = 0; i < 7; i++) {
        drawn[i] = random_uniform(&random, -1, 1);
    }
    network_define(network, node,
                   "var x 3 0 -0.4 0.4; param c %.17g; min %g*(sumsq(x - c*[%g, %g, %g]) + "
                   "sum(abs(x))/5); x @ [%g, %g, %g] <= c*%g",
                   size, unit, 1 + drawn[0], drawn[1], drawn[2] - 0.5, drawn[3], drawn[4], drawn[5],
                   0.3 + 0.2 * drawn[6]);
}

START_TEST(constraints_come_to_bind_and_let_go_in_fewer_iterations_than_from_cold)
{
    enum { NODES = 5 };
    Random random = {test_seed()};
    uint64_t warm = 0;
    uint64_t cold = 0;
    for (size_t draw = 0; draw < DRAWS; draw++) {
        Network *network = network_new(NODES, RANDOM_GRAPH, &random);
        double unit = pow(10, random_uniform(&random, -3, 3));
        uint64_t data = random_next(&random);
        for (size_t i = 0; i < NODES; i++) {
            define_corner(network, i, (Random){hash_count(data, i)}, 1, unit);
        }
        ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
        for (size_t i = 0; i < NODES; i++) {
            Buffer state = network_save(network, i);
            sim_crash(network->sim, i);
            double size = random_uniform(&random, 0.5, 1.5);
            define_corner(network, i, (Random){hash_count(data, i)}, size, unit);
            network_restart_changed(network, i, &state);
            buffer_free(&state);
        }
        ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
        warm += network_report(network, 0).newton_iterations;
        double x[3];
        vector_copy(x, network_report(network, 0).point, 3);
        ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
        cold += network_report(network, 0).newton_iterations;
        for (size_t j = 0; j < 3; j++) {
            assert_near(x[j], network_report(network, 0).point[j], 1e-4);
        }
        network_free(network);
    }
    printf("%g iterations warm, %g cold\n", (double)warm / DRAWS, (double)cold / DRAWS);
    fflush(stdout);
    ck_assert_uint_le(2 * warm, cold);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_warm_solve_takes_a_share_of_the_link_delays, 0, 2);
    tcase_add_test(tests, constraints_come_to_bind_and_let_go_in_fewer_iterations_than_from_cold);
}
