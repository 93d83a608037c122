/* What stands behind the public asymm_node. */
#ifndef ASYMM_API_HANDLE_H
#define ASYMM_API_HANDLE_H

#include "asymm.h"
#include "model/problem.h"
#include "node/node.h"

typedef enum {
    STAGE_DESCRIBING,
    STAGE_SPOILT,   /* its description failed */
    STAGE_DRIVEN,   /* by the user, since asymm_node_start */
    STAGE_SOLVING,  /* within asymm_solve, which owns `machine` */
    STAGE_FINISHED, /* after asymm_solve: `result` stands in for `machine` */
} Stage;

struct asymm_node {
    Stage stage;
    Error error;

    char *name;
    char **neighbours;
    size_t neighbour_count;
    Settings settings;
    Problem *problem; /* expressions that are not yet compiled */
    Model *model;

    Node *machine;
    double now;
    asymm_send send;
    void *send_data;
    Buffer frame; /* the one being sent */

    NodeReport result; /* its pointers lead to the next three */
    char *reason;
    double *point;
    double *multipliers; /* also the room for those of a running solve */
};

/* What a public function returns. */
static inline int call_result(bool ok)
{
    return ok ? 0 : -1;
}

/* Compiles the slice of a node that has not started. The config borrows from the node. */
bool handle_configure(asymm_node *node, NodeConfig *config);

/* Copies the machine's report, and lets go of the machine. */
void handle_keep_result(asymm_node *node);

#endif
