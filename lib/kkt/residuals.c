#include "kkt/residuals.h"

#include <float.h>

const size_t RESIDUAL_FIELDS[RESIDUAL_COUNT] = {
    offsetof(Residuals, violation),       offsetof(Residuals, disagreement),
    offsetof(Residuals, infeasibility),   offsetof(Residuals, gradient),
    offsetof(Residuals, complementarity), offsetof(Residuals, objective_size),
    offsetof(Residuals, gradient_norm),   offsetof(Residuals, multiplier_norm),
    offsetof(Residuals, iterate_growth)};
_Static_assert(sizeof(Residuals) == RESIDUAL_COUNT * sizeof(double), "every residual is listed");

Residuals residuals_of_rows(const Model *model, const Scaling *scaling, const double *x,
                            double objective, const double *rows, const double *multipliers)
{
    Residuals residuals = {.objective_size = fabs(objective)};
    for (size_t r = 0; r < model->row_count; r++) {
        double violation = row_violation(model, rows, r);
        residuals.violation = larger(residuals.violation, violation);
        residuals.infeasibility = larger(residuals.infeasibility, violation / scaling->row[r]);
        residuals.complementarity += fabs(multipliers[r] * rows[r]);
        residuals.multiplier_norm =
            larger(residuals.multiplier_norm, fabs(multipliers[r]) * scaling->row[r]);
    }
    for (size_t j = 0; j < model->size; j++) {
        residuals.iterate_growth =
            larger(residuals.iterate_growth, fabs(x[j]) / magnitude(model->start[j]));
    }
    /* Its exact value would be that of some variable, perhaps a private one. */
    residuals.iterate_growth =
        residuals.iterate_growth > 1 ? ldexp(1, ilogb(residuals.iterate_growth)) : 1;
    return residuals;
}

static double round_digits(double x, double (*rounding)(double))
{
    int exponent = 0;
    double fraction = frexp(x, &exponent);
    return lesser(DBL_MAX, ldexp(rounding(1024 * fraction), exponent - 10));
}

Residuals residuals_blurred(Residuals exact)
{
    return (Residuals){.violation = round_digits(exact.violation, ceil),
                       .disagreement = round_digits(exact.disagreement, ceil),
                       .infeasibility = round_digits(exact.infeasibility, ceil),
                       .gradient = round_digits(exact.gradient, ceil),
                       .complementarity = round_digits(exact.complementarity, ceil),
                       .objective_size = round_digits(exact.objective_size, floor),
                       .gradient_norm = round_digits(exact.gradient_norm, floor),
                       .multiplier_norm = round_digits(exact.multiplier_norm, floor),
                       .iterate_growth = exact.iterate_growth};
}

bool residuals_merge(Residuals *into, const Residuals *other)
{
    bool has_risen = false;
    for (size_t i = 0; i < RESIDUAL_COUNT; i++) {
        double *own = field_at(into, RESIDUAL_FIELDS[i]);
        has_risen = has_risen || field_of(other, RESIDUAL_FIELDS[i]) > *own;
        *own = larger(*own, field_of(other, RESIDUAL_FIELDS[i]));
    }
    return has_risen;
}

void residuals_make_finite(Residuals *residuals)
{
    for (size_t i = 0; i < RESIDUAL_COUNT; i++) {
        double *value = field_at(residuals, RESIDUAL_FIELDS[i]);
        if (!isfinite(*value)) {
            *value = DBL_MAX;
            residuals->infeasibility = DBL_MAX;
        }
    }
}
