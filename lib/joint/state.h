/* The state of one run of the interior-point method, private to this folder and its tests. */
#ifndef ASYMM_JOINT_STATE_H
#define ASYMM_JOINT_STATE_H

#include "agree/method.h"
#include "joint/elimination.h"
#include "joint/search.h"

typedef enum {
    JOINT_LAYING_OUT, /* waiting for the children's layouts */
    JOINT_LISTENING,  /* for a broadcast */
    JOINT_WORKING,    /* the broadcast has gone on to the children */
    JOINT_GATHERING,  /* their reductions */
} JointStage;

typedef struct {
    const Solve *solve;
    MethodStart start;
    unsigned attempt;   /* from the user's start; later ones perturb it first */
    bool was_cut_short; /* an earlier attempt used all its iterations */
    JointStage stage;

    Elimination *elimination;
    Front front;
    Interface *interfaces; /* by link */
    LocalKkt *kkt;
    double *payload;
    const double *vector; /* over the front: each child gets its part with the broadcast */

    Broadcast broadcast;
    Reduction reduction;
    StopCause cause;
    Residuals own_residuals; /* at the point last linearized */
    double stake;            /* the objective's largest in the subtree, at the start */

    Search search; /* at the root */
} Joint;

/* Such a pass has no numbers to pass up. */
static inline bool stop_cause_breaks_pass(const StopCause *cause)
{
    return cause->outcome == OUTCOME_UNDEFINED || cause->outcome == OUTCOME_TOO_LARGE;
}

static inline size_t joint_kept_count(const Joint *joint)
{
    return joint->front.size - joint->front.pivots;
}

#endif
