/* Real nodes on the simulator. The input chooses the network, from tests/fuzz/networks, and its
 * method, schedule and losses. */
#ifndef ASYMM_TESTS_FUZZ_SCENE_H
#define ASYMM_TESTS_FUZZ_SCENE_H

#include "fuzz/support/fuzz.h"
#include "sim/sim.h"

/* Every network has this many nodes, and each of them a neighbour. */
enum { SCENE_NODES = 3 };

/* The simulator points into it, so it must not be moved. */
typedef struct {
    NodeConfig configs[SCENE_NODES];
    Sim *sim;
    size_t events_left; /* bounds the time that one input takes */
} Scene;

/* Takes three bytes. Scenes share their models, so only one may be open. */
void scene_open(Scene *scene, Input *input);
void scene_close(Scene *scene);

/* False once the nodes have finished or the events are used up. */
bool scene_step(Scene *scene);
void scene_run(Scene *scene, size_t events);
/* Takes one byte; short runs are finely graded. */
void scene_run_some(Scene *scene, Input *input);

/* Whatever it was told, each node can report, and can restart from what it saves. */
void scene_check(Scene *scene);

#endif
