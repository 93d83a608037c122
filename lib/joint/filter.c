#include "joint/filter.h"

#include "base/vector.h"

#include <math.h>

Filter filter_new(double first_violation)
{
    return (Filter){.highest_violation = HIGHEST_VIOLATION_RATIO * larger(1, first_violation),
                    .small_violation = SMALL_VIOLATION_RATIO * larger(1, first_violation)};
}

void filter_clear(Filter *filter)
{
    filter->count = 0;
}

/* Sufficient progress, (18). */
static bool improves_on(FilterPoint trial, FilterPoint other, const FilterStep *step)
{
    double violation = other.violation > step->negligible_violation ? other.violation : 0;
    return trial.violation < (1 - VIOLATION_MARGIN) * violation ||
           trial.merit <= other.merit - MERIT_MARGIN * violation + step->noise;
}

bool filter_accept(Filter *filter, const FilterStep *step, FilterPoint trial)
{
    FilterPoint from = step->from;
    if (!(trial.violation <= filter->highest_violation)) {
        return false;
    }
    for (size_t i = 0; i < filter->count && i < FILTER_CAPACITY; i++) {
        if (!improves_on(trial, filter->entries[i], step)) {
            return false;
        }
    }
    /* The switching condition (19), and Armijo's (20). */
    bool is_descent =
        step->derivative < 0 && step->length * pow(-step->derivative, SWITCH_MERIT_POWER) >
                                    pow(from.violation, SWITCH_VIOLATION_POWER);
    bool has_descended =
        trial.merit <= from.merit + ARMIJO_SHARE * step->length * step->derivative + step->noise;
    if (is_descent && has_descended) {
        return true;
    }
    if (is_descent && from.violation <= filter->small_violation) {
        return false;
    }
    /* A little less violation does not pay for a merit that explodes. */
    bool has_exploded = trial.merit - from.merit > MERIT_EXPLOSION * larger(1, fabs(from.merit));
    if (has_exploded || !improves_on(trial, from, step)) {
        return false;
    }
    filter->entries[filter->count++ % FILTER_CAPACITY] = from; /* (22) */
    return true;
}
