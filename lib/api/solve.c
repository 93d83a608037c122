/* asymm_solve: a whole network on the simulator. */
#include "api/handle.h"
#include "base/memory.h"
#include "sim/sim.h"

#include <stdlib.h>
#include <string.h>

/* Returns `count` if there is none. */
static size_t find_node(const NodeConfig *configs, size_t count, const char *name)
{
    size_t i = 0;
    while (i < count && strcmp(configs[i].name, name) != 0) {
        i++;
    }
    return i;
}

static bool lists(const NodeConfig *config, const char *name)
{
    for (size_t link = 0; link < config->neighbour_count; link++) {
        if (strcmp(config->neighbours[link], name) == 0) {
            return true;
        }
    }
    return false;
}

typedef struct {
    size_t *reached; /* nodes, in the order found */
    size_t count;
    bool *is_reached;
} Walk;

static bool visit(const NodeConfig *configs, size_t count, const NodeConfig *node, Walk *walk,
                  Error *error)
{
    for (size_t link = 0; link < node->neighbour_count; link++) {
        const char *name = node->neighbours[link];
        size_t other = find_node(configs, count, name);
        if (other == count) {
            return error_set(error, "node %s has a neighbour %s that is not in the network",
                             node->name, name);
        }
        if (!lists(&configs[other], node->name)) {
            return error_set(error, "node %s has the neighbour %s, which must add it too",
                             node->name, name);
        }
        if (!walk->is_reached[other]) {
            walk->is_reached[other] = true;
            walk->reached[walk->count++] = other;
        }
    }
    return true;
}

static bool check_network(const NodeConfig *configs, size_t count, Error *error)
{
    Walk walk = {memory_new(count, sizeof(size_t)), 1, memory_new(count, sizeof(bool))};
    walk.is_reached[0] = true;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = find_node(configs, count, configs[i].name) == i ||
             error_set(error, "two nodes are named %s", configs[i].name);
    }
    for (size_t i = 0; ok && i < walk.count; i++) {
        ok = visit(configs, count, &configs[walk.reached[i]], &walk, error);
    }
    for (size_t i = 0; ok && i < count; i++) {
        ok = walk.is_reached[i] ||
             error_set(error, "no chain of neighbours leads from node %s to node %s",
                       configs[0].name, configs[i].name);
    }
    free(walk.reached);
    free(walk.is_reached);
    return ok;
}

/* Neighbours that do not fit would wait for ever, as daemons do until one of them is mended. */
static bool check_links(const Sim *sim, const NodeConfig *configs, size_t index, Error *error)
{
    for (size_t link = 0; link < configs[index].neighbour_count; link++) {
        LinkReport report = node_link_report(sim_node(sim, index), link, sim_now(sim));
        if (report.state == LINK_MISMATCH) {
            return error_set(error, "node %s: %s", configs[index].name, report.problem);
        }
    }
    return true;
}

static bool run(Sim *sim, const NodeConfig *configs, size_t count, int (*should_stop)(void *),
                void *data, Error *error)
{
    for (size_t watched = 0; sim_step(sim); watched = (watched + 1) % count) {
        if (!check_links(sim, configs, watched, error)) {
            return false;
        }
        if (should_stop != NULL && should_stop(data) != 0) {
            for (size_t i = 0; i < count; i++) {
                node_abort(sim_node(sim, i), "stopped by the program", sim_now(sim));
            }
            break;
        }
    }
    return true;
}

static bool simulate(asymm_node *const *nodes, const NodeConfig *configs, size_t count,
                     int (*should_stop)(void *), void *data, Error *error)
{
    SimOptions options = sim_default_options();
    Sim *sim = sim_new(configs, count, &options, error);
    if (sim == NULL) {
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        nodes[i]->stage = STAGE_SOLVING;
        nodes[i]->machine = sim_node(sim, i);
    }
    bool ok = run(sim, configs, count, should_stop, data, error);
    for (size_t i = 0; i < count; i++) {
        handle_keep_result(nodes[i]);
    }
    sim_free(sim);
    return ok;
}

int asymm_solve(asymm_node *const *nodes, size_t count, int (*should_stop)(void *data), void *data)
{
    if (count == 0) {
        return 0;
    }
    NodeConfig *configs = memory_new(count, sizeof *configs);
    Error error;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = handle_configure(nodes[i], &configs[i]) ||
             error_set(&error, "node %s: %s", nodes[i]->name, nodes[i]->error.text);
    }
    ok = ok && check_network(configs, count, &error) &&
         simulate(nodes, configs, count, should_stop, data, &error);
    for (size_t i = 0; !ok && i < count; i++) {
        if (nodes[i]->stage != STAGE_SPOILT) {
            nodes[i]->error = error;
        }
    }
    free(configs);
    return call_result(ok);
}
