/* Why a solve ends. The numbers travel and are stored: add new ones at the end. */
#ifndef ASYMM_KKT_OUTCOME_H
#define ASYMM_KKT_OUTCOME_H

typedef enum {
    OUTCOME_NONE, /* it goes on */
    OUTCOME_CONVERGED,
    OUTCOME_INFEASIBLE,
    OUTCOME_BOUNDS_CONFLICT,
    OUTCOME_UNBOUNDED,
    OUTCOME_STALLED,
    OUTCOME_ITERATION_LIMIT,
    OUTCOME_WAKEUP_LIMIT,
    OUTCOME_TIME_LIMIT,
    OUTCOME_ABORTED,
    OUTCOME_TOO_LARGE, /* for the joint step */
    OUTCOME_UNDEFINED,
    OUTCOME_MALFORMED,   /* a node's messages were, in epoch after epoch */
    OUTCOME_TOTAL_KINK,  /* a term's kink is not exact for how another node uses the total */
    OUTCOME_TOTAL_APART, /* its holders are not connected among themselves */
    OUTCOME_TOTAL_SHAPES,
    OUTCOME_PARTIAL, /* converged, with links left out */
    OUTCOME_DEADLINE,
    OUTCOME_NO_CURVATURE, /* `uncertainty` was asked for under `method: asymm` */
    OUTCOME_COUNT,
} Outcome;

#endif
