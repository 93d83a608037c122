/* One node of the network: a state machine without I/O. Its driver (the daemon or the simulator)
 * loops:
 *
 *     node_receive for each frame that arrived;
 *     node_advance if node_deadline has come;
 *     node_next_frame until there is none, sending each;
 *     sleep until a frame arrives or node_deadline.
 *
 * Frames may be lost, repeated and reordered. `now` is seconds on any clock that never goes back.
 * A link is an index into NodeConfig.neighbours. */
#ifndef ASYMM_NODE_NODE_H
#define ASYMM_NODE_NODE_H

#include "base/notice.h"
#include "kkt/status.h"
#include "model/model.h"
#include "net/frame.h"
#include "net/link_state.h"
#include "node/readout.h"
#include "node/restore_mode.h"
#include "node/settings.h"

typedef struct Node Node;

/* Called from within the node's functions, where only the const ones may be used. Either may be
 * NULL. A notice is rate-limited, and may hold a neighbour's text: escape it. */
typedef struct {
    void (*notice)(void *context, const Node *node, NoticeLevel level, const char *text);
    void (*cycle_ended)(void *context, const Node *node);
    void *context;
} NodeObserver;

/* Names are copied. The model is borrowed, and must outlive the node. */
typedef struct {
    const char *name;
    const char *const *neighbours;
    size_t neighbour_count;
    Model *model;
    Settings settings;
    uint64_t incarnation;  /* random, not 0, and new for every node_new; also seeds the timer */
    bool leaves_when_done; /* the driver will stop once node_may_leave */
    bool stores_result;    /* the driver will call node_result_stored */
    NodeObserver observer;
} NodeConfig;

Node *node_new(const NodeConfig *config, double now, Error *error);
void node_free(Node *node);

/* Events */

/* Cheap: the work that a frame causes is left to node_advance. Bad frames are counted and dropped.
 */
void node_receive(Node *node, size_t link, const void *frame, size_t size, double now);

/* The transport has (re)connected: what the neighbour may have missed is sent again at once. */
void node_link_connected(Node *node, size_t link, double now);

/* Runs the timers and takes at most one step, which can be long for a large model. */
void node_advance(Node *node, double now);

/* When node_advance is next due: -INFINITY if there is work now, INFINITY if never. */
double node_deadline(const Node *node);

/* Replaces `frame` by the next one to send. Returns false if there is none. */
bool node_next_frame(Node *node, Buffer *frame, size_t *link, double now);

/* A frame that says only "alive". It may be made early and sent many times, for example by another
 * thread while node_advance is busy. */
void node_write_heartbeat(const Node *node, size_t link, Buffer *frame);

/* A paused node takes no steps, so the network waits for it. Its links stay alive. */
void node_set_paused(Node *node, bool paused, double now);

/* Ends the solve now as `limit`, without waiting for any neighbour, and tells those that listen. */
void node_abort(Node *node, const char *reason, double now);

/* Checkpoints */

/* Appends the point, the multipliers, the epoch and, once there is one, the final result. */
void node_save(const Node *node, Buffer *state);

/* Call straight after node_new. On failure the node is as it was. */
bool node_restore(Node *node, const void *state, size_t size, RestoreMode mode, Error *error);

/* Call instead if there was a state, but of another problem: the other nodes' limits start afresh.
 */
void node_note_revision(Node *node);

/* Makes the next solve begin with these values of one of the user's variables, moved inside its
 * bounds. Call it before the node takes a step in its epoch: after node_new, node_restore or
 * node_solve_again. The values must be finite. */
void node_set_start(Node *node, size_t variable, const double *values);

/* Begins the next epoch, with fresh limits. */
void node_solve_again(Node *node, double now);

/* The final result of `epoch` is on disk, or cannot be put there. */
void node_result_stored(Node *node, uint64_t epoch);

/* Reports. Pointers in them last until the next call that is not const. */

typedef struct {
    const char *name;
    Status status;
    const char *reason;  /* empty when converged; otherwise why, or what it is waiting for */
    const char *finding; /* the part of `reason` that only this node knows; often empty */
    const Error *cause;  /* why this node cannot evaluate its problem; otherwise NULL */
    const char
        *phase; /* "meeting", "discovery", "primal", "multiplier", "joint", "tally" or "done" */
    unsigned method;           /* never METHOD_AUTO */
    const char *method_reason; /* why that one; static, and empty until the network has chosen */
    bool has_gaps;             /* the solve ended with links left out */
    const char *missing; /* then the names of the nodes that took no part, each with its NUL */
    size_t missing_count;
    bool is_feasible; /* of a final point: it meets this node's own constraints and bounds */
    bool paused;
    uint64_t epoch;
    size_t network_size; /* 0 until discovery has ended */
    size_t diameter;     /* the bound that discovery found */

    /* Of this node at `point`. Residuals not yet measured are INFINITY, and so are the last two
     * after a forced stop, unless the neighbours hold the same iteration; an undefined objective is
     * NaN. The network's residuals are the maxima over its nodes. */
    double objective;
    double violation;
    double disagreement;
    double stationarity;

    /* Of this node in this solve. Cycles are multiplier steps plus Newton iterations. */
    uint64_t cycles;
    uint64_t newton_iterations; /* of the joint step */
    uint64_t wakeups;
    uint64_t messages; /* frames sent */
    uint64_t bytes;
    double met_at;      /* when it had met all its neighbours; NaN before */
    double finished_at; /* NaN before; both are on the driver's clock */
    double seconds;     /* between the two, or so far */

    const Model *model;
    const double *point;       /* model->size elements */
    const double *multipliers; /* by row, in the user's units: f + sum of multiplier * row */
    uint64_t edition;          /* of those two: it rises when they change, and is never 0 */
    Readout readout;
    bool has_sums; /* they hold each total's true sum and its price, the same at every holder */
} NodeReport;

NodeReport node_report(const Node *node, double now);

/* Every node is known to have this epoch's result, and to have stored it if it can. */
bool node_all_have_result(const Node *node);

/* Three parts of the report, for a driver that asks after every event. */
bool node_is_done(const Node *node);
uint64_t node_epoch(const Node *node);
uint64_t node_wakeups(const Node *node);

typedef struct {
    const char *name;
    LinkState state;
    const char *problem;   /* for LINK_MISMATCH, else empty */
    const char *warning;   /* of a name that seems misspelt, or empty */
    double silent_seconds; /* since it was last heard, or since the node started */
    size_t shared;         /* elements of x shared with it */
    double disagreement;
    double penalty;
    uint64_t sent; /* frames, since the node started */
    uint64_t received;
    uint64_t resent;
    uint64_t dropped; /* malformed, out of range or replayed */
} LinkReport;

/* Sets the flags, one a variable, of those that a greeted neighbour holds too. */
void node_mark_shared(const Node *node, bool *is_shared);

size_t node_link_count(const Node *node);
LinkReport node_link_report(const Node *node, size_t link, double now);

/* Asserts what must hold between any two events. */
void node_check_invariants(const Node *node);

/* True once the node has its result and no neighbour needs it. Send its last frames first. */
bool node_may_leave(const Node *node, double now);

#endif
