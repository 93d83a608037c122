/* Many nodes in one process, on a simulated network with a simulated clock. Nodes talk through the
 * same frames as daemons do, and the seed decides everything. */
#ifndef ASYMM_SIM_SIM_H
#define ASYMM_SIM_SIM_H

#include "node/node.h"

typedef struct Sim Sim;

typedef struct {
    uint64_t seed;
    double delay_ms[2]; /* each frame takes a time in this interval, so frames overtake */
    double loss;        /* probabilities, for each frame */
    double duplication;
    double step_ms;   /* how long a wake-up takes */
    size_t slow_node; /* this node's wake-ups take `slowdown` times as long */
    double slowdown;
} SimOptions;

SimOptions sim_default_options(void);

/* Every neighbour must be one of `nodes`. The simulator sets the incarnations. The configs are
 * borrowed until sim_free. */
Sim *sim_new(const NodeConfig *nodes, size_t count, const SimOptions *options, Error *error);
void sim_free(Sim *sim);

/* Handles the next event. Returns false once every node has finished. */
bool sim_step(Sim *sim);

/* Handles every event before that time, also among nodes that have finished. */
void sim_run_until(Sim *sim, double time);

double sim_now(const Sim *sim);
Node *sim_node(const Sim *sim, size_t index);

/* Faults */

/* Ends the node as kill -9 would; sim_node is then NULL. The simulation does not finish while a
 * node is down. */
void sim_crash(Sim *sim, size_t index);

/* Starts a node again from its config as that is now, and from `state` unless that is NULL. */
bool sim_restart(Sim *sim, size_t index, const Buffer *state, RestoreMode mode, Error *error);

/* While it is cut off, a node and those that are not exchange no frames. */
void sim_cut_off(Sim *sim, size_t index, bool is_cut_off);

/* While it is blocked, no frame goes that way between two neighbours. */
void sim_block(Sim *sim, size_t from, size_t to, bool is_blocked);

/* A node with leaves_when_done stops taking part once it may leave. */
bool sim_has_left(const Sim *sim, size_t index);

/* Shows `tap` every frame that is sent. */
typedef void (*SimTap)(void *context, size_t from, size_t to, const Buffer *frame);
void sim_set_tap(Sim *sim, SimTap tap, void *context);

#endif
