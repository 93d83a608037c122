/* What the network does after each of ASYMM's cycles. Every node runs this on the same numbers, so
 * all take the same decision without a leader. It uses only arithmetic that IEEE 754 fixes to the
 * last bit. */
#ifndef ASYMM_ASYMM_STRATEGY_H
#define ASYMM_ASYMM_STRATEGY_H

#include "agree/method.h"
#include "asymm/multipliers.h"

/* The network's maxima at the end of one cycle. */
typedef struct {
    Residuals residuals;
    uint64_t sweeps; /* primal steps on all blocks of a node, in this epoch */
    bool ran_away;
    bool is_unnudged; /* a node that nudges has not yet done so */
    bool ran_long;    /* a node gave up on the cycle's tolerance */
    bool cannot_mix;  /* a node rules out short cycles */
    StopCause cause;
} NetworkResiduals;

/* Takes the maxima, so that order and repeats do not matter. Returns whether `into` changed. */
bool network_residuals_merge(NetworkResiduals *into, const NetworkResiduals *other);

typedef enum {
    ACTION_CONTINUE,
    ACTION_RESTART, /* back to the start, with higher penalties */
    ACTION_HAND_OVER,
    ACTION_FINISH,
} Action;

typedef struct {
    Action action;
    Outcome outcome; /* for ACTION_FINISH */
    bool is_best;    /* the point that was measured is the best so far */
    bool is_close;   /* for ACTION_HAND_OVER: that point is a better start than the user's */
} Decision;

typedef struct {
    Result *result;
    double tolerance;
    double objective_scale; /* known from the first decision on */
    MethodStart start;

    /* For the next cycle. */
    double judged_unit; /* Yardstick.unit */
    bool is_short;      /* a few sweeps, and no logic-AND */
    bool nudges;
    bool seeks_feasibility; /* with the objective set aside */
    double gradient_unit;
    double inner_tolerance; /* epsilon_i, in units of gradient_unit */
    double sweep_limit;     /* in sweeps: after so many, a node gives up on that tolerance */
    Balance balance;
    double boost; /* of the first penalties, after restarts */

    /* History. */
    uint64_t cycle;
    double milestone_error;
    uint64_t milestone_cycle;
    double short_below; /* the error at which short cycles begin */
    double short_error; /* their last milestone */
    uint64_t short_cycle;
    unsigned stiff_cycles; /* in a row */
    uint64_t polished_by;  /* the last cycle for that; 0 before it has converged */
    unsigned stuck_cycles;
    double last_infeasibility;
} Strategy;

Strategy strategy_new(Result *result, double tolerance, double objective_scale, MethodStart start);
Decision strategy_decide(Strategy *strategy, const NetworkResiduals *network);

/* Whether the cycle in which these residuals are gathered will be the last before a change of
 * course, so that its primal steps would be wasted. */
bool strategy_is_urgent(const NetworkResiduals *network);

#endif
