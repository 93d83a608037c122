/* ASYMM's state, private to asymm*.c and their tests. A cycle has three stages:
 *
 *   PRIMAL   steps on x, until the logic-AND finds that every node has met its tolerance;
 *   FROZEN   x is final for this cycle, and the node waits until its neighbours' are too;
 *   STEPPED  it has taken its multiplier step, and waits for theirs.
 *
 * It then measures the frozen point. The logic-AND of the next cycle spreads the maxima of those
 * measures, so that when it fires every node has the same Standing and decides alike. */
#ifndef ASYMM_NODE_ASYMM_H
#define ASYMM_NODE_ASYMM_H

#include "base/random.h"
#include "node/internal.h"
#include "solve/step.h"
#include "solve/strategy.h"

typedef enum { STAGE_PRIMAL, STAGE_FROZEN, STAGE_STEPPED } Stage;

/* A neighbour's progress through this cycle, and ours as it knows it. */
typedef struct {
    bool token_is_ours;
    bool is_frozen;
    size_t multipliers_received;
    bool has_stepped;
    size_t multipliers_sent;
    bool has_our_multipliers;
    uint64_t told_steps;
    bool knows_level;
    bool knows_standing;
} Partner;

struct Asymm {
    Lagrangian lagrangian;
    PenaltyRule rule;
    Stepper *stepper;
    Strategy strategy;

    Stage stage;
    uint64_t cycle;
    bool is_opening; /* the nodes are only exchanging their starts */
    Partner *partners;
    LogicAnd gate;
    Standing standing; /* of the last cycle, merged with what has been heard */
    Blame blame;
    double measured_gradient; /* this node's own, at the latest snapshot */

    uint64_t steps;
    uint64_t cycle_steps;
    size_t calm_steps; /* in a row that found their block within the tolerance */
    double recent_gradient;
    bool is_hurried; /* someone needs this cycle to end now */
    bool ran_away;
    bool ran_long;
    double first_infeasibility;

    Random timer;
    double wake_at;
    bool has_news;
};

/* asymm_messages.c */
void asymm_send_values(Node *node, size_t link);
void asymm_send_primal(Node *node, size_t link);
void asymm_send_freeze(Node *node, size_t link);
/* Sends as many as the channel has room for, and returns whether all have gone. */
bool asymm_send_multipliers(Node *node, size_t link);
/* Reads what the present stage can use. Returns false if the epoch started over. */
bool asymm_read(Node *node, size_t link);

/* asymm_primal.c */
/* Takes a primal step if it is this node's time. Returns whether it woke. */
bool asymm_wake(Node *node);
void asymm_wind_timer(Node *node);

#endif
