/* The joint step's state, private to joint*.c and their tests. */
#ifndef ASYMM_NODE_JOINT_H
#define ASYMM_NODE_JOINT_H

#include "node/elimination.h"
#include "solve/search.h"

typedef enum {
    JOINT_LAYING_OUT, /* waiting for the children's layouts */
    JOINT_LISTENING,  /* for an order */
    JOINT_WORKING,    /* the order has gone on to the children */
    JOINT_GATHERING,  /* their answers */
} JointStage;

struct Joint {
    Warmth warmth;
    unsigned attempt; /* from the user's start; later ones shake it first */
    JointStage stage;
    size_t next_child; /* children are read in the order of links, so that sums repeat */

    Elimination *elimination;
    Front front;
    Interface *interfaces; /* by link */
    size_t interface_count;
    Barrier *barrier;
    double *payload;

    Order order;
    Tally tally;
    Blame blame;
    Residuals own_residuals; /* at the point last linearized */
    double gradient_unit;    /* the network's, as the root last gave it */

    Search search; /* at the root */
};

/* Such a pass has no numbers to pass up. */
static inline bool blame_breaks_pass(const Blame *blame)
{
    return blame->alarm == OUTCOME_UNDEFINED || blame->alarm == OUTCOME_TOO_LARGE;
}

/* joint_messages.c */
void joint_send_order(Node *node, size_t link, const double *vector);
void joint_get_order(Node *node, Reader *message);
void joint_send_answer(Node *node);
/* Merges a child's answer into the pass. */
void joint_get_answer(Node *node, size_t link, Reader *message);

#endif
