/* Small networks for tests that run real nodes on the simulator. */
#ifndef ASYMM_TESTS_NETWORK_H
#define ASYMM_TESTS_NETWORK_H

#include "base/random.h"
#include "node/supervisor.h"
#include "sim/sim.h"
#include "support/runner.h"

enum { MOST_NODES = 10 };

typedef enum { PATH, RING, STAR, RANDOM_GRAPH, TOPOLOGY_COUNT } Topology;

typedef struct {
    size_t count;
    bool is_linked[MOST_NODES][MOST_NODES];
    char names[MOST_NODES][8];
    const char *neighbours[MOST_NODES][MOST_NODES];
    NodeConfig configs[MOST_NODES];
    Sim *sim;
} Network;

/* Nodes n0, n1, ... with default settings and no problems yet. */
Network *network_new(size_t count, Topology topology, Random *random);
void network_free(Network *network);
/* Rewrites the configs' neighbours after `is_linked` changed. */
void network_relink(Network *network);

/* Gives a node its problem, as lines that `;` separates:
 *     var NAME SIZE START [LOWER UPPER]     (size 0 is a scalar; `private` in place of `var`)
 *                                           (a START of `?` gives none)
 *     param NAME NUMBER
 *     total NAME TERM
 *     min EXPRESSION
 *     and any other line is a constraint. */
void network_define(Network *network, size_t node, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Sets one solver key on every node. */
void network_set(Network *network, const char *key, const char *value);

/* Replaces any earlier simulation. NULL options are the defaults. */
void network_start(Network *network, const SimOptions *options);
/* Runs to the end, and returns the status, which all nodes must share. */
Status network_finish(Network *network);
Status network_solve(Network *network);

/* As `set` does: save the node, crash it, define its new problem, and restart it from that state.
 */
Buffer network_save(const Network *network, size_t node);
void network_restart_changed(Network *network, size_t node, const Buffer *state);

/* A look inside a node that is up. The second is NULL unless that method is running. */
const Solve *network_parts(const Network *network, size_t node);
const void *network_run(const Network *network, size_t node, unsigned method);

NodeReport network_report(const Network *network, size_t node);
double network_objective(const Network *network);
uint64_t network_wakeups(const Network *network);

/* For a tap: whether the frame begins a message of that kind, and then the values that follow. */
bool frame_has_message(const Buffer *frame, unsigned kind, Reader *message);

/* A network that loses, repeats and reorders frames to a random degree. */
SimOptions rough_network(Random *random);

/* A problem with a closed-form answer and an active constraint: node i wants x near its own point,
 * and through a private variable; node 0 keeps x in the unit disc. */
typedef struct {
    double points[MOST_NODES][2];
} Disc;

Disc disc_draw(Random *random);
void disc_define(Network *network, size_t node, const Disc *disc);
/* The largest error in any node's variables; NaN if one is. */
double disc_error(const Network *network, const Disc *disc);

/* Fails for NaN too. A macro, so that Check reports the caller's line. */
#define assert_near(value, expected, tolerance)                                                    \
    ck_assert_msg(fabs((value) - (expected)) <= (tolerance), "%s is %.12g, not %.12g", #value,     \
                  (double)(value), (double)(expected))

#endif
