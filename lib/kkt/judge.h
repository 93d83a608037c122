/* Every verdict, as a pure function of the whole network's evidence. No test depends on the user's
 * units or origin. What a method cannot prove here is `stalled`. */
#ifndef ASYMM_KKT_JUDGE_H
#define ASYMM_KKT_JUDGE_H

#include "kkt/residuals.h"

/* The objective's unit: the stake of its lightest variable, so that no steep term excuses another.
 * `last` serves where the objective has no slope at all. */
double judge_unit(const Residuals *residuals, double last);
/* What an error in the objective's value is small against. */
double judge_value_unit(const Residuals *residuals, double unit);

bool judge_is_feasible(const Residuals *residuals, double tolerance);

/* `converged`, to first order. The residuals must have been measured against this yardstick. */
bool judge_converged(const Residuals *residuals, Yardstick yardstick);
/* The same, for a point that no step can improve: the lightest terms are then lost in the rounding
 * of the heavy ones. */
bool judge_acceptable(const Residuals *residuals, Yardstick yardstick);
/* A method that has a Newton step must also show that it would gain nothing: in a flat valley the
 * gradient is small long before the minimum. */
bool judge_gain_is_negligible(const Residuals *residuals, double gain, double rounding,
                              Yardstick yardstick);

bool judge_gain_is_acceptable(const Residuals *residuals, double gain, double rounding,
                              Yardstick yardstick);

/* Users read a violation in their own units. So a method that has converged goes on for a while if
 * that is above the tolerance and not just rounding. This changes no verdict. */
bool judge_is_worth_polishing(const Residuals *residuals, double tolerance);

/* What a solve has seen on the way. Start with zeros. */
typedef struct {
    bool was_feasible;   /* at a point near enough for that to be resolved */
    bool needs_proof;    /* it met RAY_UNPROVEN, and should look for a feasible point first */
    double distant_pull; /* Residuals.receding_pull, when there first was one */
} Evidence;

void judge_observe(Evidence *history, const Residuals *residuals, double tolerance);

typedef enum {
    RAY_NONE,      /* the iterates are not diverging, or not yet known to */
    RAY_UNBOUNDED, /* `unbounded` */
    RAY_UNPROVEN,  /* it would be, if the problem were known to have a feasible point */
    RAY_LEVELS_OFF,
} Ray;

Ray judge_ray(const Evidence *history, const Residuals *residuals, double tolerance);

/* `infeasible`, to first order: no feasible point has been seen, this one is clearly violated, and
 * the rows' pulls on each variable cancel. The objective must have no say in the residuals: it is
 * set aside, or dwarfed by the multipliers. The method must also have tried other starts. */
bool judge_infeasible(const Evidence *history, const Residuals *residuals, double tolerance);
/* For a method of multipliers: the objective is dwarfed, and the violation no longer changes. */
bool judge_is_stuck(const Residuals *residuals, double last_infeasibility, double objective_scale);

#endif
