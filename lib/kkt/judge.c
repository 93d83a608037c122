#include "kkt/judge.h"

double judge_unit(const Residuals *residuals, double last)
{
    if (residuals->lightness == 0) {
        return last;
    }
    return larger(1 / residuals->lightness, LIGHTEST_SHARE * residuals->heaviness);
}

/* The objective's own size depends on an added constant, so it only ever tightens a test. */
double judge_value_unit(const Residuals *residuals, double unit)
{
    return larger(residuals->objective_size, VALUE_FLOOR_SHARE * unit);
}

bool judge_is_feasible(const Residuals *residuals, double tolerance)
{
    return residuals->primal_error <= tolerance;
}

bool judge_converged(const Residuals *residuals, Yardstick yardstick)
{
    double tolerance = yardstick.tolerance;
    double unit = judge_unit(residuals, yardstick.unit);
    /* The yardstick's unit is that of an earlier point, and must not have been much looser. */
    bool is_stationary = residuals->stationarity <= tolerance &&
                         (yardstick.unit <= 2 * unit || residuals->gradient <= tolerance * unit);
    return judge_is_feasible(residuals, tolerance) && is_stationary &&
           residuals->slackness <= SLACKNESS_SHARE * tolerance * unit &&
           residuals->complementarity <= tolerance * judge_value_unit(residuals, unit) &&
           residuals->bend_change <= STEADY_BEND_SHARE;
}

bool judge_gain_is_negligible(const Residuals *residuals, double gain, double rounding,
                              Yardstick yardstick)
{
    double unit = judge_unit(residuals, yardstick.unit);
    return fabs(gain) <=
           yardstick.tolerance * lesser(unit, judge_value_unit(residuals, unit)) + rounding;
}

static double acceptable_unit(const Residuals *residuals, Yardstick yardstick)
{
    return larger(judge_unit(residuals, yardstick.unit), ACCEPTABLE_SHARE * residuals->heaviness);
}

static double acceptable_error(const Residuals *residuals, Yardstick yardstick)
{
    double floor = ACCEPTABLE_VALUE_SHARE * acceptable_unit(residuals, yardstick);
    return yardstick.tolerance * larger(residuals->objective_size, floor);
}

bool judge_acceptable(const Residuals *residuals, Yardstick yardstick)
{
    double allowed = yardstick.tolerance * acceptable_unit(residuals, yardstick);
    return judge_is_feasible(residuals, yardstick.tolerance) && residuals->gradient <= allowed &&
           residuals->slackness <= allowed &&
           residuals->complementarity <= acceptable_error(residuals, yardstick);
}

bool judge_gain_is_acceptable(const Residuals *residuals, double gain, double rounding,
                              Yardstick yardstick)
{
    double allowed = yardstick.tolerance * acceptable_unit(residuals, yardstick);
    return fabs(gain) <= lesser(allowed, acceptable_error(residuals, yardstick)) + rounding;
}

bool judge_is_worth_polishing(const Residuals *residuals, double tolerance)
{
    return residuals->violation > tolerance && residuals->infeasibility > 0;
}

void judge_observe(Evidence *history, const Residuals *residuals, double tolerance)
{
    if (residuals->iterate_growth <= RESOLVED_GROWTH && judge_is_feasible(residuals, tolerance)) {
        history->was_feasible = true;
    }
    if (history->distant_pull == 0 || residuals->iterate_growth <= RECEDING_GROWTH) {
        history->distant_pull = residuals->receding_pull;
    }
    history->needs_proof =
        !history->was_feasible &&
        (history->needs_proof || judge_ray(history, residuals, tolerance) == RAY_UNPROVEN);
}

Ray judge_ray(const Evidence *history, const Residuals *residuals, double tolerance)
{
    if (residuals->iterate_growth <= DIVERGED_GROWTH || residuals->is_blocked > 0) {
        return RAY_NONE;
    }
    if (!(residuals->receding_pull > KEPT_PULL * history->distant_pull)) {
        return RAY_LEVELS_OFF;
    }
    if (!history->was_feasible) {
        return RAY_UNPROVEN;
    }
    return judge_is_feasible(residuals, tolerance) ? RAY_UNBOUNDED : RAY_NONE;
}

bool judge_infeasible(const Evidence *history, const Residuals *residuals, double tolerance)
{
    return !history->was_feasible && residuals->primal_error > INFEASIBLE_MARGIN * tolerance &&
           residuals->stationarity <= INFEASIBLE_BALANCE;
}

bool judge_is_stuck(const Residuals *residuals, double last_infeasibility, double objective_scale)
{
    double infeasibility = residuals->infeasibility;
    return fabs(infeasibility - last_infeasibility) <= STUCK_VIOLATION_CHANGE * infeasibility &&
           residuals->multiplier_norm >=
               STUCK_MULTIPLIER_RATIO * larger(residuals->gradient_norm, objective_scale);
}
