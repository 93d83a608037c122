#include "kkt/judge.h"

/* Where the objective and its gradient both vanish, only the start can tell what is small. It is
 * trusted only to tighten the test, because a far start has a huge gradient. */
static double least_unit(double objective_scale)
{
    return lesser(1, objective_scale);
}

/* The objective's size, but kept near its slope, so that adding a constant changes little. */
double judge_gradient_unit(const Residuals *residuals, double objective_scale)
{
    double slope = residuals->gradient_norm;
    double size = clamp(residuals->objective_size, LEAST_SIZE_PER_SLOPE * slope, slope);
    return larger(size, GRADIENT_UNIT_FLOOR * least_unit(objective_scale));
}

double judge_objective_unit(const Residuals *residuals, double objective_scale)
{
    double least = larger(OBJECTIVE_UNIT_FLOOR * least_unit(objective_scale),
                          LEAST_GAP_PER_SLOPE * residuals->gradient_norm);
    return larger(residuals->objective_size, least);
}

bool judge_is_feasible(const Residuals *residuals, double tolerance)
{
    return residuals->violation <= tolerance && residuals->infeasibility <= tolerance;
}

bool judge_is_nearly_feasible(const Residuals *residuals, double tolerance)
{
    return residuals->infeasibility <= tolerance * larger(1, residuals->iterate_growth);
}

bool judge_gain_is_negligible(const Residuals *residuals, double gain, double objective_scale,
                              double tolerance)
{
    return fabs(gain) <= tolerance * judge_objective_unit(residuals, objective_scale);
}

bool judge_certifies(const Residuals *residuals, double objective_scale, double tolerance)
{
    return judge_is_feasible(residuals, tolerance) &&
           residuals->gradient <= tolerance * judge_gradient_unit(residuals, objective_scale) &&
           judge_gain_is_negligible(residuals, residuals->complementarity, objective_scale,
                                    tolerance);
}

bool judge_iterates_diverge(const Residuals *residuals)
{
    return residuals->iterate_growth > DIVERGED_GROWTH;
}

bool judge_objective_diverges(double objective, double objective_scale)
{
    /* A start on a plateau has a scale that any ordinary value dwarfs. */
    return objective < -DIVERGED_GROWTH * DIVERGED_GROWTH * larger(1, objective_scale);
}

bool judge_is_stuck(const Residuals *residuals, double last_infeasibility, double objective_scale,
                    double tolerance)
{
    double infeasibility = residuals->infeasibility;
    return infeasibility > STUCK_VIOLATION_MARGIN * tolerance &&
           fabs(infeasibility - last_infeasibility) <= STUCK_VIOLATION_CHANGE * infeasibility &&
           residuals->multiplier_norm >=
               STUCK_MULTIPLIER_RATIO * larger(residuals->gradient_norm, objective_scale) &&
           residuals->gradient <= STUCK_BALANCE * residuals->multiplier_norm;
}

bool judge_violation_is_stationary(const Residuals *residuals, double barrier)
{
    return residuals->gradient <=
           larger(RESTORED_BARRIERS * barrier, RESTORED_BALANCE * residuals->multiplier_norm);
}

bool judge_barrier_is_negligible(const Residuals *residuals, double barrier, double pairs)
{
    double penalty = residuals->multiplier_norm * residuals->infeasibility;
    return barrier * larger(1, pairs) <= NEGLIGIBLE_BARRIER_SHARE * penalty;
}
