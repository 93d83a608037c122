/* The tests behind the verdicts, as pure functions of the whole network's residuals.
 * `objective_scale` is the network's largest Scaling.objective. */
#ifndef ASYMM_KKT_JUDGE_H
#define ASYMM_KKT_JUDGE_H

#include "kkt/residuals.h"

/* What Residuals.gradient is small against. */
double judge_gradient_unit(const Residuals *residuals, double objective_scale);
/* What an error in the objective is small against. */
double judge_objective_unit(const Residuals *residuals, double objective_scale);

bool judge_is_feasible(const Residuals *residuals, double tolerance);
/* Feasible for its size: far out, rounding alone violates the rows. */
bool judge_is_nearly_feasible(const Residuals *residuals, double tolerance);

/* The first-order certificate, without which no method says `converged`. */
bool judge_certifies(const Residuals *residuals, double objective_scale, double tolerance);
/* In a flat valley the gradient is small long before the minimum; a Newton step is not fooled. */
bool judge_gain_is_negligible(const Residuals *residuals, double gain, double objective_scale,
                              double tolerance);

bool judge_iterates_diverge(const Residuals *residuals);
bool judge_objective_diverges(double objective, double objective_scale);

/* Whether the point of a method of multipliers minimizes the violation, which is not 0. */
bool judge_is_stuck(const Residuals *residuals, double last_infeasibility, double objective_scale,
                    double tolerance);
/* While the violation alone is minimized: whether it is stationary for this barrier, and whether
 * the barrier, on so many bounds and inequalities, no longer matters. */
bool judge_violation_is_stationary(const Residuals *residuals, double barrier);
bool judge_barrier_is_negligible(const Residuals *residuals, double barrier, double pairs);

#endif
