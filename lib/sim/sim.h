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
} SimOptions;

SimOptions sim_default_options(void);

/* Every neighbour must be one of `nodes`. The simulator sets the incarnations. The configs are
 * borrowed until sim_free. */
Sim *sim_new(const NodeConfig *nodes, size_t count, const SimOptions *options, Error *error);
void sim_free(Sim *sim);

/* Handles the next event. Returns false once every node has finished and may leave. */
bool sim_step(Sim *sim);

double sim_now(const Sim *sim);
Node *sim_node(const Sim *sim, size_t index);

#endif
