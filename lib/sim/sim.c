#include "sim/sim.h"

#include "base/memory.h"
#include "base/random.h"
#include "sim/agenda.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A node looks at all its links whenever it runs. From this many on that takes noticeable time, and
 * like a daemon it then reads all the frames that have come before it runs again. */
enum { HUB_LINKS = 256 };
static const double SECONDS_PER_LINK = 2e-8;

typedef struct {
    size_t host;
    size_t link;
} Port;

typedef struct {
    Node *node;
    Port *ports;        /* sorted by host */
    size_t *neighbours; /* hosts, by link */
    double wake_at;     /* of the one wake-up on the agenda that counts */
    double later_at;    /* of the one that it overtook, which then counts again */
    double busy_until;
    uint64_t wakeups;
    bool needs_ending; /* only a node that leaves or stores needs what follows the verdict */
    bool is_finished;
    bool is_cut_off;
    bool has_left;
} Host;

typedef struct {
    const char *name;
    size_t index;
} Named;

struct Sim {
    const NodeConfig *configs;
    Host *hosts;
    Named *by_name;
    size_t count;
    size_t finished;
    SimOptions options;
    Random random;
    Agenda agenda;
    size_t (*blocks)[2]; /* from and to */
    size_t block_count;
    Buffer frame; /* the one being sent */
    double now;
    SimTap tap;
    void *tap_context;
};

SimOptions sim_default_options(void)
{
    return (SimOptions){.seed = 1, .delay_ms = {0.05, 0.15}, .step_ms = 0.02, .slowdown = 1};
}

static void set_finished(Sim *sim, Host *host, bool is_finished)
{
    sim->finished = sim->finished + is_finished - host->is_finished;
    host->is_finished = is_finished;
}

static void schedule_at(Sim *sim, size_t index, double time)
{
    Host *host = &sim->hosts[index];
    double due = larger(time, larger(sim->now, host->busy_until));
    if (due < host->wake_at) {
        host->later_at = host->wake_at;
        host->wake_at = due;
        agenda_add(&sim->agenda, (Event){.time = due, .node = index});
    }
}

static double soonest_run(const Sim *sim, size_t index)
{
    size_t links = node_link_count(sim->hosts[index].node);
    return sim->now + (links >= HUB_LINKS ? SECONDS_PER_LINK * (double)links : 0);
}

static void schedule(Sim *sim, size_t index)
{
    schedule_at(sim, index, larger(node_deadline(sim->hosts[index].node), soonest_run(sim, index)));
}

static int compare_ports(const void *a, const void *b)
{
    size_t first = ((const Port *)a)->host;
    size_t second = ((const Port *)b)->host;
    return (first > second) - (first < second);
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const Named *)a)->name, ((const Named *)b)->name);
}

static bool find_neighbours(Sim *sim, size_t index, Error *error)
{
    const NodeConfig *config = &sim->configs[index];
    Host *host = &sim->hosts[index];
    host->neighbours = memory_resize(host->neighbours, config->neighbour_count, sizeof(size_t));
    host->ports = memory_resize(host->ports, config->neighbour_count, sizeof(Port));
    for (size_t link = 0; link < config->neighbour_count; link++) {
        Named wanted = {config->neighbours[link], 0};
        const Named *found =
            bsearch(&wanted, sim->by_name, sim->count, sizeof wanted, compare_names);
        if (found == NULL) {
            return error_set(error, "node %s has a neighbour %s that is not in the network",
                             config->name, wanted.name);
        }
        host->neighbours[link] = found->index;
        host->ports[link] = (Port){found->index, link};
    }
    qsort(host->ports, config->neighbour_count, sizeof(Port), compare_ports);
    return true;
}

void sim_crash(Sim *sim, size_t index)
{
    Host *host = &sim->hosts[index];
    node_free(host->node);
    set_finished(sim, host, false);
    *host = (Host){.neighbours = host->neighbours,
                   .ports = host->ports,
                   .wake_at = INFINITY,
                   .later_at = INFINITY,
                   .is_cut_off = host->is_cut_off};
}

bool sim_restart(Sim *sim, size_t index, const Buffer *state, RestoreMode mode, Error *error)
{
    sim_crash(sim, index);
    NodeConfig config = sim->configs[index];
    config.incarnation = random_next(&sim->random) | 1U;
    Host *host = &sim->hosts[index];
    if (!find_neighbours(sim, index, error)) {
        return false;
    }
    host->needs_ending = config.leaves_when_done || config.stores_result;
    host->node = node_new(&config, sim->now, error);
    if (host->node == NULL) {
        return false;
    }
    schedule(sim, index);
    return state == NULL || node_restore(host->node, state->data, state->size, mode, error);
}

Sim *sim_new(const NodeConfig *nodes, size_t count, const SimOptions *options, Error *error)
{
    Sim *sim = memory_new(1, sizeof *sim);
    *sim = (Sim){.configs = nodes,
                 .hosts = memory_new(count, sizeof(Host)),
                 .count = count,
                 .options = *options,
                 .by_name = memory_new(count, sizeof(Named)),
                 .random = {options->seed}};
    for (size_t i = 0; i < count; i++) {
        sim->by_name[i] = (Named){nodes[i].name, i};
    }
    qsort(sim->by_name, count, sizeof(Named), compare_names);
    for (size_t i = 0; i < count; i++) {
        if (!sim_restart(sim, i, NULL, RESTORE_SAME_PROBLEM, error)) {
            sim_free(sim);
            return NULL;
        }
    }
    return sim;
}

void sim_free(Sim *sim)
{
    if (sim == NULL) {
        return;
    }
    for (size_t i = 0; i < sim->count; i++) {
        node_free(sim->hosts[i].node);
        free(sim->hosts[i].neighbours);
        free(sim->hosts[i].ports);
    }
    agenda_free(&sim->agenda);
    buffer_free(&sim->frame);
    free(sim->hosts);
    free(sim->by_name);
    free(sim->blocks);
    free(sim);
}

static void transmit(Sim *sim, size_t from, size_t to, const Buffer *frame)
{
    const SimOptions *options = &sim->options;
    if (sim->tap != NULL) {
        sim->tap(sim->tap_context, from, to, frame);
    }
    int copies = random_uniform(&sim->random, 0, 1) < options->duplication ? 2 : 1;
    for (; copies > 0; copies--) {
        double delay =
            1e-3 * random_uniform(&sim->random, options->delay_ms[0], options->delay_ms[1]);
        if (random_uniform(&sim->random, 0, 1) >= options->loss) {
            Event event = {.time = larger(sim->now, sim->hosts[from].busy_until) + delay,
                           .node = to,
                           .sender = from,
                           .frame = memory_clone(frame->data, frame->size, 1),
                           .size = frame->size};
            agenda_add(&sim->agenda, event);
        }
    }
}

static void wake(Sim *sim, size_t index)
{
    Host *host = &sim->hosts[index];
    node_advance(host->node, sim->now);
    if (node_wakeups(host->node) > host->wakeups) {
        double slowdown = index == sim->options.slow_node ? sim->options.slowdown : 1;
        host->busy_until = sim->now + 1e-3 * sim->options.step_ms * slowdown;
    }
    host->wakeups = node_wakeups(host->node);
    size_t link = 0;
    while (node_next_frame(host->node, &sim->frame, &link, sim->now)) {
        transmit(sim, index, host->neighbours[link], &sim->frame);
    }
}

static size_t find_block(const Sim *sim, size_t from, size_t to)
{
    size_t i = 0;
    while (i < sim->block_count && (sim->blocks[i][0] != from || sim->blocks[i][1] != to)) {
        i++;
    }
    return i;
}

void sim_block(Sim *sim, size_t from, size_t to, bool is_blocked)
{
    size_t i = find_block(sim, from, to);
    if (is_blocked && i == sim->block_count) {
        sim->blocks = memory_resize(sim->blocks, ++sim->block_count, sizeof *sim->blocks);
        sim->blocks[i][0] = from;
        sim->blocks[i][1] = to;
    } else if (!is_blocked && i < sim->block_count) {
        memmove(sim->blocks[i], sim->blocks[--sim->block_count], sizeof *sim->blocks);
    }
}

static void deliver(Sim *sim, const Event *event)
{
    Host *host = &sim->hosts[event->node];
    if (host->is_cut_off != sim->hosts[event->sender].is_cut_off ||
        find_block(sim, event->sender, event->node) < sim->block_count) {
        return;
    }
    const Port *port = bsearch(&(Port){event->sender, 0}, host->ports, node_link_count(host->node),
                               sizeof(Port), compare_ports);
    if (port != NULL) {
        node_receive(host->node, port->link, event->frame, event->size, sim->now);
    }
}

/* Does at once what is due at once, which spares the agenda most of its events, but stops at a
 * step: `wakeups` is the count before this event. */
static void settle(Sim *sim, size_t index, uint64_t wakeups)
{
    Host *host = &sim->hosts[index];
    while (host->wakeups == wakeups && host->busy_until <= sim->now &&
           node_deadline(host->node) == -INFINITY) {
        wake(sim, index);
    }
    node_check_invariants(host->node);
    set_finished(sim, host,
                 host->needs_ending ? node_may_leave(host->node, sim->now)
                                    : node_is_done(host->node));
    host->has_left = host->is_finished && sim->configs[index].leaves_when_done;
    schedule(sim, index);
}

static void handle(Sim *sim, Event event)
{
    sim->now = event.time;
    Host *host = &sim->hosts[event.node];
    if (host->node != NULL && !host->has_left) {
        uint64_t wakeups = host->wakeups;
        if (event.frame != NULL) {
            deliver(sim, &event);
        } else if (event.time == host->wake_at) {
            host->wake_at = host->later_at;
            host->later_at = INFINITY;
            if (host->busy_until <= sim->now) {
                wake(sim, event.node);
            }
        }
        if (event.frame != NULL && node_link_count(host->node) >= HUB_LINKS) {
            set_finished(sim, host, host->is_finished && node_is_done(host->node));
            schedule_at(sim, event.node, soonest_run(sim, event.node));
        } else {
            settle(sim, event.node, wakeups);
        }
    }
    free(event.frame);
}

bool sim_step(Sim *sim)
{
    Event event;
    bool has_event = sim->finished < sim->count && agenda_take(&sim->agenda, &event);
    if (has_event) {
        handle(sim, event);
    }
    return has_event;
}

void sim_run_until(Sim *sim, double time)
{
    for (Event event; agenda_take(&sim->agenda, &event); handle(sim, event)) {
        if (event.time >= time) {
            agenda_add(&sim->agenda, event);
            break;
        }
    }
    sim->now = larger(sim->now, time);
}

double sim_now(const Sim *sim)
{
    return sim->now;
}

Node *sim_node(const Sim *sim, size_t index)
{
    return sim->hosts[index].node;
}

void sim_cut_off(Sim *sim, size_t index, bool is_cut_off)
{
    sim->hosts[index].is_cut_off = is_cut_off;
}

bool sim_has_left(const Sim *sim, size_t index)
{
    return sim->hosts[index].has_left;
}

void sim_set_tap(Sim *sim, SimTap tap, void *context)
{
    sim->tap = tap;
    sim->tap_context = context;
}
