#include "solve/filter.h"

#include "base/vector.h"

#include <math.h>

static const double VIOLATION_MARGIN = 1e-5;
static const double MERIT_MARGIN = 1e-8;
static const double ARMIJO_SHARE = 1e-8;
/* Rows that hold this well, relative to their scale, differ only by rounding. */
static const double NEGLIGIBLE_VIOLATION = 1e-13;

Filter filter_new(double first_violation)
{
    return (Filter){.highest_violation = 1e4 * larger(1, first_violation),
                    .small_violation = 1e-4 * larger(1, first_violation)};
}

void filter_clear(Filter *filter)
{
    filter->count = 0;
}

static bool improves_on(FilterPoint trial, FilterPoint other, double noise)
{
    return (other.violation > NEGLIGIBLE_VIOLATION &&
            trial.violation <= (1 - VIOLATION_MARGIN) * other.violation) ||
           trial.merit <= other.merit - MERIT_MARGIN * other.violation + noise;
}

bool filter_accept(Filter *filter, const FilterStep *step, FilterPoint trial)
{
    FilterPoint from = step->from;
    if (!(trial.violation <= filter->highest_violation)) {
        return false;
    }
    for (size_t i = 0; i < filter->count && i < FILTER_CAPACITY; i++) {
        if (!improves_on(trial, filter->entries[i], step->noise)) {
            return false;
        }
    }
    bool is_descent =
        step->slope < 0 && step->length * pow(-step->slope, 2.3) > pow(from.violation, 1.1);
    bool has_descended =
        trial.merit <= from.merit + ARMIJO_SHARE * step->length * step->slope + step->noise;
    if (is_descent && has_descended) {
        return true;
    }
    if (is_descent && from.violation <= filter->small_violation) {
        return false;
    }
    /* A little less violation does not pay for a merit that explodes. */
    bool has_exploded = trial.merit - from.merit > 1e5 * larger(1, fabs(from.merit));
    if (has_exploded || !improves_on(trial, from, step->noise)) {
        return false;
    }
    filter->entries[filter->count++ % FILTER_CAPACITY] = from;
    return true;
}
