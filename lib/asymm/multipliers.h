/* ASYMM's multiplier step, and the rules by which its penalties change. */
#ifndef ASYMM_ASYMM_MULTIPLIERS_H
#define ASYMM_ASYMM_MULTIPLIERS_H

#include "asymm/lagrangian.h"
#include "slice/settings.h"

typedef struct {
    Settings settings;
    double objective_scale;
    double
        heaviest; /* the objective's largest stake now, which a multiplier may have to outweigh */
    double *last_row_residual; /* by row */
    double last_norm[2];       /* without safeguards: of the inequalities and of the equalities */
} PenaltyRule;

PenaltyRule penalty_rule_new(const Settings *settings, double objective_scale, size_t row_count);
void penalty_rule_free(PenaltyRule *rule);

/* Chooses the penalties that are still 0, and notes the residuals that the first step is compared
 * with. Needs the Lagrangian evaluated, with the neighbours' values. */
void multipliers_begin(Lagrangian *lagrangian, PenaltyRule *rule);

/* Clears the multipliers and chooses penalties `boost` times the usual first ones. */
void multipliers_reset(Lagrangian *lagrangian, PenaltyRule *rule, double boost);

/* How the network stands, on the scale of Residuals.infeasibility. */
typedef struct {
    double stationarity; /* a penalty grows only while its residual is well above this */
    double tolerance;
    double
        polished; /* in the user's units: a row that is violated by more must stiffen; 0 for none */
    double easing;   /* below 1 when stiffness holds the primal steps back: scales the penalties */
    bool is_rounded; /* only rounding is left, so the rows' penalties ease too */
    double lift;     /* above 1, it multiplies the edges' penalties in place of the rule */
} Balance;

/* What a penalty is multiplied by, given its residual now and at the last multiplier step. */
double penalty_factor(const PenaltyRule *rule, double residual, double last, Balance balance);

/* After a measurement: a row whose scale has drifted takes the new one, and its penalty follows. */
void multipliers_rescale(Lagrangian *lagrangian, const PenaltyRule *rule);

/* Needs the frozen values of both ends of each edge. */
void multipliers_step(Lagrangian *lagrangian, PenaltyRule *rule, Balance balance);

#endif
