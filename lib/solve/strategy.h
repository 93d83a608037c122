/* What the network does after each of ASYMM's cycles. Every node runs this on the same numbers, so
 * all take the same decision without a leader. It uses only arithmetic that IEEE 754 fixes to the
 * last bit. */
#ifndef ASYMM_SOLVE_STRATEGY_H
#define ASYMM_SOLVE_STRATEGY_H

#include "solve/multipliers.h"
#include "solve/outcome.h"

/* The network's maxima at the end of one cycle. */
typedef struct {
    Residuals residuals;
    uint64_t sweeps; /* primal steps on all blocks of a node, in this epoch */
    bool ran_away;
    bool ran_long; /* a node gave up on the cycle's tolerance */
    Outcome alarm; /* a node's own reason to stop */
} Standing;

typedef enum {
    ACTION_CONTINUE,
    ACTION_RETREAT, /* back to the start, with higher penalties */
    ACTION_JOIN,    /* on with the joint step */
    ACTION_FINISH,
} Action;

typedef struct {
    Action action;
    Outcome outcome; /* for ACTION_FINISH */
    bool is_best;    /* the point that was measured is the best so far */
    bool is_close;   /* for ACTION_JOIN: that point is a better start than the user's */
} Decision;

typedef struct {
    double tolerance;
    double objective_scale;
    bool may_join;

    /* For the next cycle. */
    double gradient_unit;
    double inner_tolerance; /* epsilon_i, in units of gradient_unit */
    double patience;        /* in sweeps: after so many, a node gives up on that tolerance */
    Balance balance;
    double boost; /* of the first penalties, after retreats */

    /* History. */
    uint64_t cycle;
    double lowest_error;
    double milestone_error;
    uint64_t milestone_cycle;
    unsigned stuck_cycles;
    double last_infeasibility;
} Strategy;

Strategy strategy_new(double tolerance, double objective_scale, bool may_join);
Decision strategy_decide(Strategy *strategy, const Standing *standing);

/* Whether the cycle in which this Standing is gathered will be the last before a change of course,
 * so that its primal steps would be wasted. */
bool strategy_is_urgent(const Standing *standing);

#endif
