/* The state of one run of the interior-point method, private to this folder and its tests. */
#ifndef ASYMM_JOINT_STATE_H
#define ASYMM_JOINT_STATE_H

#include "agree/method.h"
#include "joint/elimination.h"
#include "joint/inversion.h"
#include "joint/search.h"

typedef enum {
    JOINT_LAYING_OUT, /* waiting for the children's layouts */
    JOINT_LISTENING,  /* for a broadcast */
    JOINT_WORKING,    /* the broadcast has gone on to the children */
    JOINT_GATHERING,  /* their reductions */
} JointStage;

/* What a pass works on, and what it finds. */
typedef struct {
    Front front;
    LocalKkt *kkt;
    double *payload;
    const double *vector; /* over the front: each child gets its part with the broadcast */

    Broadcast broadcast;
    Reduction reduction;
    StopCause cause;
    Residuals own_residuals; /* at the point last linearized */
} Lane;

typedef struct {
    const Solve *solve;
    MethodStart start;
    unsigned attempt;   /* from the user's start; later ones perturb it first */
    bool was_cut_short; /* an earlier attempt used all its iterations */
    JointStage stage;

    Elimination *elimination;
    Interface *interfaces; /* by link */
    double stake;          /* the objective's largest in the subtree, at the start */
    bool has_large_front;  /* in the subtree: too large to hold twice */

    Lane main;
    Lane ahead;            /* see lookahead.h; zeroed until it is first used */
    Iterate ahead_iterate; /* its point and multipliers */
    bool may_adopt;        /* its last pass is complete, and nothing has happened since */
    Lane *lane;            /* the one whose turn it is */

    Search *search;       /* NULL but at the root */
    Inversion *inversion; /* once it has converged, if a node asks for standard errors */
} Joint;

/* Such a pass has no numbers to pass up. */
static inline bool stop_cause_breaks_pass(const StopCause *cause)
{
    return cause->outcome == OUTCOME_UNDEFINED || cause->outcome == OUTCOME_TOO_LARGE;
}

static inline bool joint_is_ahead(const Joint *joint)
{
    return joint->lane == &joint->ahead;
}

static inline size_t joint_kept_count(const Joint *joint)
{
    return joint->main.front.size - joint->main.front.pivots;
}

#endif
