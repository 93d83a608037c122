/* libasymm: one constrained nonconvex problem, solved by nodes that do not share their data.
 *
 * Make a node, give it neighbours and its slice of the problem, then either solve all nodes in this
 * process or drive one over a transport of your own. asymm(3) is the full reference.
 *
 * A function that returns int gives 0, or -1 with the cause in asymm_node_error. That is about the
 * call alone: how a solve ended is in asymm_node_status. Text and arrays are copied. One thread at
 * a time may use a node. The library does no I/O, and aborts if memory runs out.
 *
 * A shape is `rows` and `columns`: 0, 0 is a scalar; n, 0 is a vector; a matrix is row-major. */
#ifndef ASYMM_H
#define ASYMM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The release of the library in use, such as "1.2.3". */
const char *asymm_version(void);
/* 1 if different nodes may be used by different threads at once. 0 if the BLAS in use forbids it,
 * as a serial OpenBLAS does: then all calls on all nodes must take turns. */
int asymm_is_thread_safe(void);

/* Nodes. After one of the calls that describe a node has failed, the node can only be freed, and
 * the later calls fail with the same error. So it is enough to check the call that starts it. */

typedef struct asymm_node asymm_node;

/* Never returns NULL. */
asymm_node *asymm_node_new(const char *name);
void asymm_node_free(asymm_node *node);
/* Why the last call that failed did so; empty if none has. */
const char *asymm_node_error(const asymm_node *node);

/* Takes the keys and values of a node file's `solver` section, such as "tolerance" and "1e-8". */
int asymm_node_set(asymm_node *node, const char *key, const char *value);
/* Each of two neighbours adds the other. They are numbered from 0, in the order of these calls. */
int asymm_node_add_neighbour(asymm_node *node, const char *name);

/* A slice by expressions, in the language of node files. Declare a name before its use. */

enum { ASYMM_PRIVATE = 1 }; /* a variable's flag: share it with no neighbour */

/* `start`, `lower` and `upper` have a number for each element, or are NULL for 0 and no bounds. */
int asymm_node_add_variable(asymm_node *node, const char *name, size_t rows, size_t columns,
                            const double *start, const double *lower, const double *upper,
                            unsigned flags);
int asymm_node_add_parameter(asymm_node *node, const char *name, size_t rows, size_t columns,
                             const double *values);
/* Gives this node's term of a sum over all nodes that add a total of that name. In later
 * expressions the name stands for the whole sum. */
int asymm_node_add_total(asymm_node *node, const char *name, const char *term);
int asymm_node_add_let(asymm_node *node, const char *name, const char *expression);
int asymm_node_minimize(asymm_node *node, const char *expression);
/* `name` may be NULL. */
int asymm_node_add_constraint(asymm_node *node, const char *name, const char *comparison);

/* A slice by callbacks: minimize f(x) subject to bounds, and c[r](x) == 0 or c[r](x) <= 0. The
 * variables lie one after another in x, and the constraints' rows in c. */

/* As the arguments of asymm_node_add_variable. */
typedef struct asymm_variable {
    const char *name;
    size_t rows;
    size_t columns;
    const double *start;
    const double *lower;
    const double *upper;
    unsigned flags;
} asymm_variable;

enum { ASYMM_EQUALITY = 1 }; /* a constraint's flag: its rows are == 0, not <= 0 */

typedef struct asymm_constraint {
    const char *name; /* may be NULL */
    size_t rows;      /* 0 for a scalar, which has one */
    unsigned flags;
} asymm_constraint;

/* Entry k of a matrix is at rows[k], columns[k], counted from 0. Entries at one place are summed.
 * With `rows` NULL the matrix is dense. */
typedef struct asymm_sparsity {
    size_t count;
    const size_t *rows;
    const size_t *columns;
} asymm_sparsity;

/* The layout of the structs in this header. Later libraries go on reading earlier layouts. */
enum { ASYMM_LAYOUT = 1 };

/* Start from a zeroed struct. A callback finds its outputs zeroed, and returns 0, or another number
 * if the slice is not defined at x. Callbacks are called in any order. */
typedef struct asymm_callbacks {
    unsigned layout; /* ASYMM_LAYOUT */
    const asymm_variable *variables;
    size_t variable_count;
    const asymm_constraint *constraints;
    size_t constraint_count;

    int (*values)(void *data, const double *x, double *f, double *c);
    /* The gradient of f, and the Jacobian of c: if dense, row by row. */
    int (*derivatives)(void *data, const double *x, double *gradient, double *jacobian);
    /* Optional. One triangle of the Hessian of f_weight * f + the sum of c_weights[r] * c[r]: if
     * dense, the lower one, row by row. */
    int (*hessian)(void *data, const double *x, double f_weight, const double *c_weights,
                   double *hessian);
    asymm_sparsity jacobian_sparsity;
    asymm_sparsity hessian_sparsity;

    /* Optional. Called once, when `data` is no longer needed. */
    void (*release)(void *data);
    void *data;
} asymm_callbacks;

/* In place of expressions. If it fails, `data` stays the caller's to release. */
int asymm_node_use_callbacks(asymm_node *node, const asymm_callbacks *callbacks);

/* A hint for a variable of either kind of slice, once that is declared: for each element, a change
 * that counts as large. Few problems need it. */
int asymm_node_set_scale(asymm_node *node, const char *name, const double *scale);

/* A whole network in this process */

/* Runs until the nodes have a final status. `should_stop` may be NULL; it is asked between steps,
 * and ends the solve as ASYMM_LIMIT by returning other than 0. An error is left in every node. */
int asymm_solve(asymm_node *const *nodes, size_t count, int (*should_stop)(void *data), void *data);

/* One node on your transport, which may lose, repeat and reorder frames. `now` is in seconds, on
 * any clock that never goes back. */

enum { ASYMM_FRAME_LIMIT = 262144 }; /* bytes */

/* The frame lasts until this returns. It must not call the node that is sending. */
typedef void (*asymm_send)(void *data, size_t neighbour, const void *frame, size_t size);

/* `nonce` is a random number, new for each start: by it neighbours notice a restart. */
int asymm_node_start(asymm_node *node, uint64_t nonce, double now, asymm_send send, void *data);
/* A damaged frame is dropped, and is no error. */
int asymm_node_receive(asymm_node *node, size_t neighbour, const void *frame, size_t size,
                       double now);
/* Takes a step if one is due, and sends what there is to send. Call it again after a frame has
 * arrived, or else at `deadline`, which may have passed already. */
int asymm_node_advance(asymm_node *node, double now, double *deadline);
/* Ends the solve as ASYMM_LIMIT, and tells the neighbours. */
int asymm_node_stop(asymm_node *node, double now);
/* Solves again in a new epoch, from the present point with these values of one variable. Once a
 * solve has ended, every node must call it; `name` and `values` may be NULL, to change nothing. */
int asymm_node_set_start(asymm_node *node, const char *name, const double *values, double now);
/* 1 once the node has its result and no neighbour needs it, else 0. */
int asymm_node_may_leave(const asymm_node *node);

/* Results, also while a solve runs. Pointers last until the next call on the node that is not
 * const; a reason, until the next call of any kind. */

/* Later releases may add statuses. Those from ASYMM_CONVERGED up are final. */
typedef enum asymm_status {
    ASYMM_WAITING = 0,
    ASYMM_RUNNING = 1,
    ASYMM_CONVERGED = 16,
    ASYMM_INFEASIBLE = 17,
    ASYMM_UNBOUNDED = 18,
    ASYMM_STALLED = 19,
    ASYMM_LIMIT = 20,
    ASYMM_FAILED = 21,
    ASYMM_PARTIAL = 22 /* converged without some nodes; only with `drop_after` */
} asymm_status;

asymm_status asymm_node_status(const asymm_node *node);
const char *asymm_status_name(asymm_status status);
/* Why it has not converged, in words. */
const char *asymm_node_reason(const asymm_node *node);
/* This node's "objective", "violation", "disagreement", "stationarity", "cycles", "wakeups",
 * "messages" or "bytes"; or "feasible", 1 if a final point meets this node's own constraints and
 * else 0. NaN for another key, and before the start. */
double asymm_node_figure(const asymm_node *node, const char *key);
/* These two give NULL before the start, and the first also for an unknown name. `count` may be
 * NULL. The Lagrangian is f + the sum of multipliers[r] * c[r]. */
const double *asymm_node_variable(const asymm_node *node, const char *name, size_t *count);
const double *asymm_node_multipliers(const asymm_node *node, size_t *count);
/* A total's sum over the network, and how much the optimum rises for each unit added to a term.
 * NULL for an unknown name, and until the solve has ended with them. */
const double *asymm_node_total(const asymm_node *node, const char *name, size_t *count);
const double *asymm_node_total_price(const asymm_node *node, const char *name, size_t *count);

/* Plugins, for `problem: {plugin: FILE.so}`. A plugin needs this header, but not the library. */

typedef struct asymm_parameter {
    const char *name;
    size_t rows;
    size_t columns;
    const double *values;
} asymm_parameter;

/* The plugin defines this; its name ends in the layout that it was built for. It is called once for
 * each node, with that node's `parameters`, which last until `release`. It fills in the zeroed
 * callbacks and returns NULL, or returns why it cannot. */
#ifdef __GNUC__
__attribute__((visibility("default")))
#endif
const char *
asymm_plugin_v1(const asymm_parameter *parameters, size_t count, asymm_callbacks *callbacks);

#ifdef __cplusplus
}
#endif

#endif
