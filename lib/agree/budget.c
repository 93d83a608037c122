#include "agree/budget.h"

#include "base/vector.h"

#include <math.h>

/* Sweeps over all blocks; with this the defaults always end. */
static const uint64_t DEFAULT_SWEEP_LIMIT = 100000;

void budget_reset(Budget *budget)
{
    *budget =
        (Budget){.met_at = NAN, .is_paused = budget->is_paused, .paused_at = budget->paused_at};
}

void budget_hold_clock(Budget *budget, double spent)
{
    budget->met_at = NAN;
    budget->earlier_seconds = spent;
    budget->paused_seconds = 0;
}

void budget_start_clock(Budget *budget, double now)
{
    if (isnan(budget->met_at)) {
        budget->met_at = now - budget->earlier_seconds;
        budget->earlier_seconds = 0;
    }
}

void budget_set_paused(Budget *budget, bool is_paused, double now)
{
    if (is_paused && !budget->is_paused) {
        budget->paused_at = now;
    } else if (!is_paused && budget->is_paused && !isnan(budget->met_at)) {
        budget->paused_seconds += now - budget->paused_at;
    }
    budget->is_paused = is_paused;
}

double budget_seconds_spent(const Budget *budget, double now)
{
    if (isnan(budget->met_at)) {
        return budget->earlier_seconds;
    }
    double until = budget->is_paused ? budget->paused_at : now;
    return larger(0, until - budget->met_at - budget->paused_seconds);
}

double budget_seconds_left(const Budget *budget, const Settings *settings, double now)
{
    if (settings->time_limit == 0 || isnan(budget->met_at) || budget->is_paused) {
        return INFINITY;
    }
    return settings->time_limit - budget_seconds_spent(budget, now);
}

Outcome budget_limit(const Budget *budget, const Settings *settings, double now)
{
    uint64_t most =
        settings->max_wakeups > 0 ? settings->max_wakeups : DEFAULT_SWEEP_LIMIT * settings->blocks;
    if (budget->counters.wakeups >= most) {
        return OUTCOME_WAKEUP_LIMIT;
    }
    return budget_seconds_left(budget, settings, now) <= 0 ? OUTCOME_TIME_LIMIT : OUTCOME_NONE;
}
