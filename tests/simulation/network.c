#include "simulation/network.h"

#include "base/memory.h"
#include "model/problem.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double LONGEST_SIMULATED_SECONDS = 1e5;

static void link_nodes(Network *network, size_t a, size_t b)
{
    network->is_linked[a][b] = a != b;
    network->is_linked[b][a] = a != b;
}

void network_relink(Network *network)
{
    for (size_t a = 0; a < network->count; a++) {
        size_t count = 0;
        for (size_t b = 0; b < network->count; b++) {
            if (network->is_linked[a][b]) {
                network->neighbours[a][count++] = network->names[b];
            }
        }
        network->configs[a].neighbours = network->neighbours[a];
        network->configs[a].neighbour_count = count;
    }
}

Network *network_new(size_t count, Topology topology, Random *random)
{
    Network *network = memory_new(1, sizeof *network);
    network->count = count;
    /* The names are rotated, so that the tree's root is not always at the same place. */
    size_t rotation = random != NULL ? random_below(random, count) : 0;
    for (size_t i = 0; i < count; i++) {
        snprintf(network->names[i], sizeof network->names[i], "n%u",
                 (unsigned char)((i + rotation) % count));
        network->configs[i] =
            (NodeConfig){.name = network->names[i], .settings = settings_default()};
        if (topology == RANDOM_GRAPH && i > 0 && random != NULL) {
            link_nodes(network, i, random_below(random, i));
            link_nodes(network, i, random_below(random, i + 1));
        } else if (i > 0) {
            link_nodes(network, i, topology == STAR ? 0 : i - 1);
        }
    }
    if (topology == RING) {
        link_nodes(network, 0, count - 1);
    }
    network_relink(network);
    return network;
}

void network_free(Network *network)
{
    sim_free(network->sim);
    for (size_t i = 0; i < network->count; i++) {
        model_free(network->configs[i].model);
    }
    free(network);
}

static bool add_variable(Problem *problem, char *words, bool is_private, Error *error)
{
    const char *name = strtok_r(words, " ", &words);
    size_t size = strtoul(words, &words, 10);
    bool has_start = strncmp(words, " ?", 2) != 0;
    double start = has_start ? strtod(words, &words) : 0;
    words += has_start ? 0 : 2;
    bool has_bounds = *words != '\0';
    double lower = strtod(words, &words);
    double upper = strtod(words, &words);
    Shape scalar = {0, 1, 1};
    VariableDeclaration variable = {.name = name,
                                    .shape = size > 0 ? (Shape){1, size, 1} : scalar,
                                    .start = {scalar, has_start ? &start : NULL},
                                    .lower = {scalar, has_bounds ? &lower : NULL},
                                    .upper = {scalar, has_bounds ? &upper : NULL},
                                    .is_private = is_private};
    return problem_add_variable(problem, &variable, (Origin){0}, error);
}

static bool add_line(Problem *problem, char *line, Error *error)
{
    if (strncmp(line, "var ", 4) == 0 || strncmp(line, "private ", 8) == 0) {
        return add_variable(problem, strchr(line, ' '), line[0] == 'p', error);
    }
    if (strncmp(line, "param ", 6) == 0) {
        char *name = line + 6;
        char *space = strchr(name, ' ');
        *space = '\0';
        double value = strtod(space + 1, NULL);
        return problem_add_parameter(problem, name, (Array){{0, 1, 1}, &value}, (Origin){0}, error);
    }
    if (strncmp(line, "total ", 6) == 0) {
        char *space = strchr(line + 6, ' ');
        *space = '\0';
        return problem_add_total(problem, line + 6, space + 1, (Origin){0}, error);
    }
    if (strncmp(line, "min ", 4) == 0) {
        return problem_set_objective(problem, &line[4], false, (Origin){0}, error);
    }
    return problem_add_constraint(problem, NULL, line, (Origin){0}, error);
}

void network_define(Network *network, size_t node, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    ck_assert(vasprintf(&text, format, arguments) >= 0);
    va_end(arguments);
    Problem *problem = problem_new();
    Error error;
    char *rest = text;
    for (char *line = NULL; (line = strtok_r(rest, ";", &rest)) != NULL;) {
        if (!add_line(problem, line + strspn(line, " "), &error)) {
            ck_abort_msg("%s", error.text);
        }
    }
    free(text);
    model_free(network->configs[node].model);
    network->configs[node].model = problem_compile(problem, &error);
    ck_assert_msg(network->configs[node].model != NULL, "%s", error.text);
}

void network_set(Network *network, const char *key, const char *value)
{
    Error error;
    for (size_t i = 0; i < network->count; i++) {
        ck_assert_msg(settings_set(&network->configs[i].settings, key, value, &error), "%s",
                      error.text);
    }
}

void network_start(Network *network, const SimOptions *options)
{
    SimOptions defaults = sim_default_options();
    Error error;
    sim_free(network->sim);
    network->sim =
        sim_new(network->configs, network->count, options != NULL ? options : &defaults, &error);
    ck_assert_msg(network->sim != NULL, "%s", error.text);
}

Status network_finish(Network *network)
{
    while (sim_step(network->sim)) {
        if (sim_now(network->sim) > LONGEST_SIMULATED_SECONDS) {
            ck_abort_msg("the network never finished: %s", network_report(network, 0).reason);
        }
    }
    Status status = network_report(network, 0).status;
    for (size_t i = 1; i < network->count; i++) {
        ck_assert_int_eq(network_report(network, i).status, status);
    }
    return status;
}

Status network_solve(Network *network)
{
    network_start(network, NULL);
    return network_finish(network);
}

Buffer network_save(const Network *network, size_t node)
{
    Buffer state = {0};
    node_save(sim_node(network->sim, node), &state);
    return state;
}

void network_restart_changed(Network *network, size_t node, const Buffer *state)
{
    Error error;
    ck_assert_msg(sim_restart(network->sim, node, state, RESTORE_CHANGED_PROBLEM, &error), "%s",
                  error.text);
}

const Solve *network_parts(const Network *network, size_t node)
{
    return node_supervisor(sim_node(network->sim, node))->solve;
}

const void *network_run(const Network *network, size_t node, unsigned method)
{
    const Supervisor *supervisor = node_supervisor(sim_node(network->sim, node));
    return supervisor->method == method ? supervisor->run : NULL;
}

NodeReport network_report(const Network *network, size_t node)
{
    return node_report(sim_node(network->sim, node), sim_now(network->sim));
}

double network_objective(const Network *network)
{
    double sum = 0;
    for (size_t i = 0; i < network->count; i++) {
        sum += network_report(network, i).objective;
    }
    return sum;
}

uint64_t network_wakeups(const Network *network)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < network->count; i++) {
        sum += network_report(network, i).wakeups;
    }
    return sum;
}

bool frame_has_message(const Buffer *frame, unsigned kind, Reader *message)
{
    Frame parsed;
    ck_assert(frame_get(frame->data, frame->size, &parsed));
    *message = wire_reader(parsed.piece.bytes, parsed.piece.size);
    return wire_get_uint(message, MESSAGE_KINDS) == kind && message->ok;
}

SimOptions rough_network(Random *random)
{
    SimOptions options = sim_default_options();
    options.seed = random_next(random);
    options.delay_ms[1] = random_below(random, 2) == 0 ? 0.2 : random_uniform(random, 1, 20);
    options.loss = random_below(random, 2) == 0 ? 0 : random_uniform(random, 0, 0.2);
    options.duplication = random_below(random, 2) == 0 ? 0 : random_uniform(random, 0, 0.3);
    return options;
}

Disc disc_draw(Random *random)
{
    Disc disc;
    for (size_t i = 0; i < MOST_NODES; i++) {
        disc.points[i][0] = random_uniform(random, 1.5, 4);
        disc.points[i][1] = random_uniform(random, -3, 3);
    }
    return disc;
}

void disc_define(Network *network, size_t node, const Disc *disc)
{
    network_define(
        network, node, "var x 2 0; private p 0 0; min sumsq(x - [%.17g, %.17g]) + (p - x[0])^2%s",
        disc->points[node][0], disc->points[node][1], node == 0 ? "; sumsq(x) <= 1" : "");
}

double disc_error(const Network *network, const Disc *disc)
{
    double sum[2] = {0, 0};
    for (size_t i = 0; i < network->count; i++) {
        vector_add_scaled(sum, 1, disc->points[i], 2);
    }
    double length = hypot(sum[0], sum[1]);
    double expected[3] = {sum[0] / length, sum[1] / length, sum[0] / length};
    double worst = 0;
    for (size_t i = 0; i < network->count; i++) {
        const double *point = network_report(network, i).point;
        for (size_t j = 0; j < 3 && !isnan(worst); j++) {
            worst = larger(worst, fabs(point[j] - expected[j]));
        }
    }
    return worst;
}
