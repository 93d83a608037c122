#include "joint/pass.h"

static const size_t SUMS[] = {
    offsetof(Reduction, sums.objective),      offsetof(Reduction, sums.rounding),
    offsetof(Reduction, sums.row_rounding),   offsetof(Reduction, sums.log_stakes),
    offsetof(Reduction, sums.stake_count),    offsetof(Reduction, sums.complementarity),
    offsetof(Reduction, sums.true_violation), offsetof(Reduction, sums.pairs),
    offsetof(Reduction, sums.derivative)};
static const size_t MEASURES[] = {offsetof(FilterMeasures, objective),
                                  offsetof(FilterMeasures, barrier),
                                  offsetof(FilterMeasures, violation)};
static const size_t MAXIMA[] = {
    offsetof(Reduction, maxima.slack_error),    offsetof(Reduction, maxima.product),
    offsetof(Reduction, maxima.regularization), offsetof(Reduction, maxima.scale_drift),
    offsetof(Reduction, maxima.primal_block),   offsetof(Reduction, maxima.dual_block),
    offsetof(Reduction, maxima.step_norm)};

enum {
    MEASURE_COUNT = sizeof MEASURES / sizeof *MEASURES,
    FIRST_MEASURE = sizeof SUMS / sizeof *SUMS,
    FIRST_RESIDUAL = FIRST_MEASURE + TRIAL_LIMIT * MEASURE_COUNT,
    FIRST_MAXIMUM = FIRST_RESIDUAL + RESIDUAL_COUNT,
};
_Static_assert(FIRST_MAXIMUM + sizeof MAXIMA / sizeof *MAXIMA == REDUCTION_COUNT,
               "every field is listed");

size_t reduction_field(size_t index)
{
    if (index < FIRST_MEASURE) {
        return SUMS[index];
    }
    if (index < FIRST_RESIDUAL) {
        size_t trial = (index - FIRST_MEASURE) / MEASURE_COUNT;
        return offsetof(Reduction, sums.measures) + trial * sizeof(FilterMeasures) +
               MEASURES[(index - FIRST_MEASURE) % MEASURE_COUNT];
    }
    return index < FIRST_MAXIMUM
               ? offsetof(Reduction, maxima.residuals) + RESIDUAL_FIELDS[index - FIRST_RESIDUAL]
               : MAXIMA[index - FIRST_MAXIMUM];
}

void reduction_merge(Reduction *into, const Reduction *other)
{
    for (size_t i = 0; i < REDUCTION_COUNT; i++) {
        double *own = field_at(into, reduction_field(i));
        double theirs = field_of(other, reduction_field(i));
        *own = i < FIRST_RESIDUAL ? *own + theirs : larger(*own, theirs);
    }
}

bool reduction_is_finite(const Reduction *reduction)
{
    for (size_t i = 0; i < REDUCTION_COUNT; i++) {
        if (!isfinite(field_of(reduction, reduction_field(i)))) {
            return false;
        }
    }
    return true;
}
