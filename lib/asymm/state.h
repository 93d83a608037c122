/* The state of one run of ASYMM, private to this folder and its tests. */
#ifndef ASYMM_ASYMM_STATE_H
#define ASYMM_ASYMM_STATE_H

#include "agree/scales.h"
#include "asymm/memory.h"
#include "asymm/step.h"
#include "asymm/strategy.h"
#include "base/random.h"
#include "net/logic_and.h"

typedef enum {
    STAGE_PRIMAL,  /* steps on x, until the logic-AND finds that every node has met its tolerance */
    STAGE_FROZEN,  /* x is final for this cycle, and the node waits until its neighbours' are too */
    STAGE_STEPPED, /* it has taken its multiplier step, and waits for theirs: the paper's M_done */
    STAGE_SUMMING, /* between short cycles, it waits for its children's sums */
    STAGE_MIXING,  /* and then for its parent's mixture */
} Stage;

/* A neighbour's progress through this cycle, and ours as it knows it. */
typedef struct {
    bool token_is_ours; /* it has stepped on our last step, so that ours would not cross one of its
                         */
    bool we_go_first;
    uint64_t primals_sent;
    uint64_t primals_heard;
    double sent_at;
    uint64_t heard_at_step; /* our cycle_steps when it last spoke */

    bool is_frozen;
    bool is_odd;      /* as its freeze said */
    bool is_foreseen; /* it has the edge's multipliers as we do, so we can work out its next ones */
    size_t multipliers_received;
    bool has_stepped;
    size_t multipliers_sent;
    bool has_our_multipliers;
    uint64_t told_steps;
    bool knows_level;
    bool knows_residuals;
} Partner;

typedef struct {
    const Solve *solve;
    MethodStart start;
    ScaleExchange *scales; /* until the scales are agreed; the rest is set up after that */
    Lagrangian lagrangian;
    PenaltyRule rule;
    Stepper *stepper;
    Strategy strategy;

    Stage stage;
    uint64_t cycle;
    bool is_opening; /* the nodes are only exchanging their starts */
    bool is_short;   /* this cycle; the strategy speaks of the next from its decision on */
    Partner *partners;
    bool is_odd; /* its level in the tree, counted from the deepest */
    LogicAnd gate;
    NetworkResiduals network; /* of the last cycle, merged with what has been heard */
    bool is_undecided;        /* the strategy is to decide on those at the end of this cycle */
    size_t blocks_to_nudge;
    bool has_nudged;

    AsymmMemory *memory;
    Trail trail;
    size_t cycles_to_pass; /* short ones that are yet to begin before the next pass over the tree */
    AndersonSums sums;     /* of its subtree */
    Mixture mixture;

    uint64_t steps;
    uint64_t cycle_steps;
    size_t calm_steps; /* in a row that found their block within the tolerance */
    double recent_gradient;
    double first_gradient; /* the largest in this cycle's first sweep */
    bool is_hurried;       /* someone needs this cycle to end now */
    bool ran_away;
    bool ran_long;
    double first_infeasibility;
    double radius_floor; /* see radii.h */

    double turn_seconds; /* the longest that a token has lately taken to come back */

    Random timer;
    double wake_at;
    double heard_at;
    bool is_resting; /* the timer stands until a message comes */
    bool has_news;
    bool has_crossed; /* since its last step, a neighbour's has crossed it */
} Asymm;

#endif
