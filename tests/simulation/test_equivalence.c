/* The paper's equivalence theorem: with its settings, instant delivery and one node awake at a
 * time, the nodes' iterates are those of a central inexact method of multipliers (its Algorithm 3)
 * that is given the same order of blocks. The central method below shares no code with the solver.
 */
#include "asymm/state.h"
#include "base/memory.h"
#include "simulation/network.h"

#include <stdlib.h>

enum { NODES = 6, CYCLES = 6, RUNS = 8 };
static const double FIRST_PENALTY = 1.5;
static const double BETA = 4;
static const double GAMMA = 0.25;

/* Node i minimizes |x|^2 within the ring r <= |x - c| <= R, and on the line a . x == b. */
typedef struct {
    double c[2];
    double r;
    double R;
    double a[2];
    double b;
} Sensor;

typedef struct {
    const Network *network;
    Sensor sensors[NODES];
    double x[NODES][2];
    double last_x[NODES][2];
    double nu[NODES][NODES][2];
    double rho[NODES][NODES];
    double lambda[NODES];
    double varrho[NODES];
    double mu[NODES][2];
    double zeta[NODES];
    size_t penalty_rises;
} Central;

static double distance(const double a[2], const double b[2])
{
    return hypot(a[0] - b[0], a[1] - b[1]);
}

static double h(const Sensor *sensor, const double x[2])
{
    return sensor->a[0] * x[0] + sensor->a[1] * x[1] - sensor->b;
}

static double g(const Sensor *sensor, const double x[2], size_t which)
{
    return which == 0 ? sensor->r - distance(x, sensor->c) : distance(x, sensor->c) - sensor->R;
}

static double g_plus_norm(const Sensor *sensor, const double x[2], const double mu[2], double zeta)
{
    return hypot(fmax(g(sensor, x, 0), -mu[0] / zeta), fmax(g(sensor, x, 1), -mu[1] / zeta));
}

/* One block-coordinate gradient step on the whole network's augmented Lagrangian. */
static void descend(Central *central, size_t i, double lipschitz)
{
    const Sensor *sensor = &central->sensors[i];
    double *x = central->x[i];
    double outward = fmax(0, central->mu[i][1] + central->zeta[i] * g(sensor, x, 1)) -
                     fmax(0, central->mu[i][0] + central->zeta[i] * g(sensor, x, 0));
    double gradient[2];
    for (size_t k = 0; k < 2; k++) {
        gradient[k] = 2 * x[k] + outward * (x[k] - sensor->c[k]) / distance(x, sensor->c) +
                      (central->lambda[i] + central->varrho[i] * h(sensor, x)) * sensor->a[k];
        for (size_t j = 0; j < NODES; j++) {
            if (central->network->is_linked[i][j]) {
                gradient[k] +=
                    central->nu[i][j][k] - central->nu[j][i][k] +
                    (central->rho[i][j] + central->rho[j][i]) * (x[k] - central->x[j][k]);
            }
        }
    }
    x[0] -= gradient[0] / lipschitz;
    x[1] -= gradient[1] / lipschitz;
}

static void raise_if_slow(Central *central, double *penalty, double residual, double last)
{
    if (residual > GAMMA * last) {
        *penalty *= BETA;
        central->penalty_rises++;
    }
}

static void ascend(Central *central)
{
    for (size_t i = 0; i < NODES; i++) {
        const Sensor *sensor = &central->sensors[i];
        const double *x = central->x[i];
        const double *last = central->last_x[i];
        for (size_t j = 0; j < NODES; j++) {
            if (central->network->is_linked[i][j]) {
                central->nu[i][j][0] += central->rho[i][j] * (x[0] - central->x[j][0]);
                central->nu[i][j][1] += central->rho[i][j] * (x[1] - central->x[j][1]);
                raise_if_slow(central, &central->rho[i][j], distance(x, central->x[j]),
                              distance(last, central->last_x[j]));
            }
        }
        central->lambda[i] += central->varrho[i] * h(sensor, x);
        raise_if_slow(central, &central->varrho[i], fabs(h(sensor, x)), fabs(h(sensor, last)));
        double *mu = central->mu[i];
        double before = g_plus_norm(sensor, last, mu, central->zeta[i]);
        mu[0] = fmax(0, mu[0] + central->zeta[i] * g(sensor, x, 0));
        mu[1] = fmax(0, mu[1] + central->zeta[i] * g(sensor, x, 1));
        raise_if_slow(central, &central->zeta[i], g_plus_norm(sensor, x, mu, central->zeta[i]),
                      before);
    }
    vector_copy(central->last_x[0], central->x[0], sizeof central->x / sizeof(double));
}

static void draw_problem(Central *central, Network *network, Random *random)
{
    double source[2] = {random_uniform(random, 1, 2), random_uniform(random, -2, 2)};
    central->network = network;
    for (size_t i = 0; i < NODES; i++) {
        Sensor *sensor = &central->sensors[i];
        for (size_t k = 0; k < 2; k++) {
            sensor->c[k] = random_uniform(random, -2.5, 2.5);
            sensor->a[k] = random_uniform(random, -1, 1);
            central->x[i][k] = 0.1;
            central->last_x[i][k] = 0.1;
        }
        sensor->r = distance(source, sensor->c) - random_uniform(random, 0, 0.3);
        sensor->R = distance(source, sensor->c) + random_uniform(random, 0, 0.3);
        sensor->b = sensor->a[0] * source[0] + sensor->a[1] * source[1];
        network_define(network, i,
                       "var x 2 0.1; min sumsq(x); %.17g <= norm(x - [%.17g, %.17g]) <= %.17g;"
                       "dot([%.17g, %.17g], x) == %.17g",
                       sensor->r, sensor->c[0], sensor->c[1], sensor->R, sensor->a[0], sensor->a[1],
                       sensor->b);
        central->varrho[i] = FIRST_PENALTY;
        central->zeta[i] = FIRST_PENALTY;
        vector_fill(central->rho[i], FIRST_PENALTY, NODES);
    }
}

typedef struct {
    size_t node;
    uint64_t cycle;
    double lipschitz;
    double x[2];
} WakeUp;

/* Runs the real nodes until all are past CYCLES, and lists their primal steps in order of time. */
static WakeUp *record_wakeups(Network *network, size_t *count)
{
    WakeUp *log = NULL;
    size_t capacity = 0;
    uint64_t seen[NODES] = {0};
    for (bool is_past = false; !is_past;) {
        if (!sim_step(network->sim)) {
            ck_abort_msg("the solve ended too soon to show anything");
        }
        is_past = true;
        for (size_t i = 0; i < NODES; i++) {
            const Asymm *asymm = network_run(network, i, METHOD_ASYMM);
            is_past = is_past && asymm != NULL && asymm->cycle > CYCLES;
            if (asymm != NULL && asymm->steps > seen[i]) {
                seen[i] = asymm->steps;
                log = memory_grow(log, &capacity, *count + 1, sizeof *log);
                log[(*count)++] = (WakeUp){i,
                                           asymm->cycle,
                                           stepper_lipschitz(asymm->stepper, 0),
                                           {asymm->lagrangian.x[0], asymm->lagrangian.x[1]}};
            }
        }
    }
    return log;
}

START_TEST(nodes_follow_the_central_method)
{
    Random random = {test_seed() * RUNS + (uint64_t)_i};
    Network *network = network_new(NODES, (Topology)(_i % TOPOLOGY_COUNT), &random);
    Central central = {0};
    draw_problem(&central, network, &random);
    network_set(network, "method", "asymm");
    network_set(network, "schedule", "timer");
    network_set(network, "step", "gradient");
    network_set(network, "safeguards", "false");
    network_set(network, "penalty", "1.5");
    network_start(network, &(SimOptions){.seed = random_next(&random)});

    size_t count = 0;
    WakeUp *log = record_wakeups(network, &count);
    for (uint64_t cycle = 1; cycle <= CYCLES; cycle++) {
        bool has_woken[NODES] = {false};
        for (const WakeUp *wake = log; wake < log + count; wake++) {
            if (wake->cycle == cycle) {
                has_woken[wake->node] = true;
                descend(&central, wake->node, wake->lipschitz);
                assert_near(distance(wake->x, central.x[wake->node]), 0, 1e-10);
            }
        }
        for (size_t i = 0; i < NODES; i++) {
            ck_assert(has_woken[i]);
        }
        ascend(&central);
    }
    ck_assert_uint_gt(central.penalty_rises, 0);
    free(log);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, nodes_follow_the_central_method, 0, RUNS);
}
