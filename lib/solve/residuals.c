#include "solve/residuals.h"

#include <float.h>
#include <string.h>

Residuals residuals_of_rows(const Model *model, const Scaling *scaling, const double *x,
                            double objective, const double *rows, const double *multipliers)
{
    Residuals residuals = {.objective_size = fabs(objective)};
    for (size_t r = 0; r < model->row_count; r++) {
        double violation = row_violation(model, rows, r);
        residuals.violation = larger(residuals.violation, violation);
        residuals.infeasibility = larger(residuals.infeasibility, violation / scaling->row[r]);
        residuals.complementarity += fabs(multipliers[r] * rows[r]);
        residuals.force = larger(residuals.force, fabs(multipliers[r]) * scaling->row[r]);
    }
    for (size_t j = 0; j < model->size; j++) {
        residuals.reach = larger(residuals.reach, fabs(x[j]) / magnitude(model->start[j]));
    }
    /* Its exact value would be that of some variable, perhaps a private one. */
    residuals.reach = residuals.reach > 1 ? ldexp(1, ilogb(residuals.reach)) : 1;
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
                       .slope = round_digits(exact.slope, floor),
                       .force = round_digits(exact.force, floor),
                       .reach = exact.reach};
}

bool residuals_merge(Residuals *into, const Residuals *other)
{
    double merged[RESIDUAL_COUNT];
    double others[RESIDUAL_COUNT];
    memcpy(merged, into, sizeof merged);
    memcpy(others, other, sizeof others);
    bool has_risen = false;
    for (size_t i = 0; i < RESIDUAL_COUNT; i++) {
        has_risen = has_risen || others[i] > merged[i];
        merged[i] = larger(merged[i], others[i]);
    }
    memcpy(into, merged, sizeof merged);
    return has_risen;
}

void residuals_make_finite(Residuals *residuals)
{
    double values[RESIDUAL_COUNT];
    memcpy(values, residuals, sizeof values);
    if (vector_is_finite(values, RESIDUAL_COUNT)) {
        return;
    }
    for (size_t i = 0; i < RESIDUAL_COUNT; i++) {
        values[i] = isfinite(values[i]) ? values[i] : DBL_MAX;
    }
    memcpy(residuals, values, sizeof values);
    residuals->infeasibility = DBL_MAX;
}

/* Where the objective and its gradient both vanish, only the start can tell what is small. It is
 * trusted only to tighten the test, because a far start has a huge gradient. */
static double least_unit(double objective_scale)
{
    return lesser(1, objective_scale);
}

/* The objective's size, but kept near its slope, so that adding a constant changes little. */
double residuals_gradient_unit(const Residuals *residuals, double objective_scale)
{
    double size = clamp(residuals->objective_size, 1e-3 * residuals->slope, residuals->slope);
    return larger(size, 0.1 * least_unit(objective_scale));
}

double residuals_objective_unit(const Residuals *residuals, double objective_scale)
{
    double least = larger(1e-3 * least_unit(objective_scale), 1e-6 * residuals->slope);
    return larger(residuals->objective_size, least);
}

bool residuals_are_feasible(const Residuals *residuals, double tolerance)
{
    return residuals->violation <= tolerance && residuals->infeasibility <= tolerance;
}

bool residuals_certify(const Residuals *residuals, double objective_scale, double tolerance)
{
    return residuals_are_feasible(residuals, tolerance) &&
           residuals->gradient <= tolerance * residuals_gradient_unit(residuals, objective_scale) &&
           residuals->complementarity <=
               tolerance * residuals_objective_unit(residuals, objective_scale);
}
