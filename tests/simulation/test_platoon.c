/* What a shifted plan saves in a control loop, beside a cold solve of each step. */
#include "simulation/network.h"

#include <stdio.h>
#include <stdlib.h>

enum { TRUCKS = 5, HORIZON = 20, STEPS = 100, COLD_EVERY = 4 };
static const double DT = 0.5;
static const double DRAG = 8e-4;

typedef struct {
    double place[TRUCKS];
    double speed[TRUCKS];
    double slowdown; /* of the wanted speed, for a while */
    size_t step;
} Road;

static void define_truck(Network *network, size_t i, const Road *road)
{
    Buffer aim = {0};
    if (i == 0) {
        buffer_format(&aim, "min sumsq(u) + 4*sumsq(v[1:] - [");
        for (size_t k = 1; k <= HORIZON; k++) {
            double t = DT * (double)(road->step + k);
            double share = clamp(lesser((t - 10) / 3, (30 - t) / 6), 0, 1);
            buffer_format(&aim, "%.17g%s", 20 - road->slowdown * share, k < HORIZON ? "," : "])");
        }
    } else {
        buffer_format(&aim, "var p%zu 21 %g; min sumsq(u) + 0.1*sumsq(p%zu[1:] - p%zu[1:] - 12); ",
                      i - 1, 12 - 12 * (double)i, i - 1, i);
        buffer_format(&aim, "p%zu[1:] - p%zu[1:] >= 11", i - 1, i);
    }
    network_define(network, i,
                   "private u 20 0 -1.5 1; private v 21 20; var p%zu 21 %g; param d %g; %s; "
                   "p%zu[0] == %.17g; v[0] == %.17g; v[1:] == v[:-1] + (u - d*v[:-1]^2)/2; "
                   "p%zu[1:] == p%zu[:-1] + (v[:-1] - 20)/2 + (u - d*v[:-1]^2)/8",
                   i, -12 * (double)i, DRAG, aim.data, i, road->place[i], road->speed[i], i, i);
    buffer_free(&aim);
}

static double iterations(Network *network)
{
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    return (double)network_report(network, 0).newton_iterations;
}

static Network *start_platoon(const Road *road)
{
    Network *network = network_new(TRUCKS, PATH, NULL);
    for (size_t i = 0; i < TRUCKS; i++) {
        define_truck(network, i, road);
    }
    network_start(network, NULL);
    return network;
}

/* Moves truck i by its first thrust, and restarts it with its plan one step later. */
static void drive(Network *network, size_t i, Road *road, double gust)
{
    NodeReport report = network_report(network, i);
    double *plan = vector_clone(report.point, report.model->size);
    double push = plan[0] - DRAG * road->speed[i] * road->speed[i] + gust;
    road->place[i] += DT * (road->speed[i] - 20) + DT * DT / 2 * push;
    road->speed[i] += DT * push;
    Buffer state = {0};
    Error error;
    node_save(sim_node(network->sim, i), &state);
    sim_crash(network->sim, i);
    define_truck(network, i, road);
    ck_assert(sim_restart(network->sim, i, &state, RESTORE_CHANGED_PROBLEM, &error));
    const Model *model = network->configs[i].model;
    for (size_t v = 0; v < model->variable_count; v++) {
        double *values = plan + model->variables[v].offset;
        size_t last = shape_size(model->variables[v].shape) - 1;
        for (size_t k = 0; k < last; k++) {
            values[k] = values[k + 1];
        }
        values[last] += values[last - 1] - values[last - 2];
        node_set_start(sim_node(network->sim, i), v, values);
    }
    buffer_free(&state);
    free(plan);
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *values, size_t count)
{
    qsort(values, count, sizeof *values, compare);
    return values[count / 2];
}

/* With the gentle slowdown hardly a constraint binds. With the other, thrusts and gaps do. */
START_TEST(a_shifted_plan_takes_at_most_half_the_iterations)
{
    Random random = {test_seed()};
    Road road = {{0, -12, -24, -36, -48}, {20, 20, 20, 20, 20}, _i == 0 ? 1 : 5, 0};
    Network *network = start_platoon(&road);
    iterations(network);
    double warm[STEPS];
    double cold[STEPS / COLD_EVERY];
    double sum = 0;
    for (size_t step = 0; step < STEPS; step++) {
        road.step = step + 1;
        for (size_t i = 0; i < TRUCKS; i++) {
            drive(network, i, &road, random_uniform(&random, -0.035, 0.035));
        }
        warm[step] = iterations(network);
        sum += warm[step];
        if (step % COLD_EVERY == 0) {
            Network *fresh = start_platoon(&road);
            cold[step / COLD_EVERY] = iterations(fresh);
            assert_near(network_report(network, 2).point[0], network_report(fresh, 2).point[0],
                        1e-3);
            network_free(fresh);
        }
    }
    printf("warm: median %g, mean %g; cold: median %g\n", median(warm, STEPS), sum / STEPS,
           median(cold, STEPS / COLD_EVERY));
    fflush(stdout);
    ck_assert_double_le(2 * median(warm, STEPS), median(cold, STEPS / COLD_EVERY));
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_shifted_plan_takes_at_most_half_the_iterations, 0, 2);
}
