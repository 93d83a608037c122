#include "kkt/residuals.h"

#include <float.h>

const size_t RESIDUAL_FIELDS[RESIDUAL_COUNT] = {
    offsetof(Residuals, violation),       offsetof(Residuals, disagreement),
    offsetof(Residuals, objective_size),  offsetof(Residuals, primal_error),
    offsetof(Residuals, stationarity),    offsetof(Residuals, slackness),
    offsetof(Residuals, complementarity), offsetof(Residuals, bend_change),
    offsetof(Residuals, lightness),       offsetof(Residuals, heaviness),
    offsetof(Residuals, iterate_growth),  offsetof(Residuals, receding_pull),
    offsetof(Residuals, is_blocked),      offsetof(Residuals, infeasibility),
    offsetof(Residuals, gradient),        offsetof(Residuals, gradient_norm),
    offsetof(Residuals, multiplier_norm)};
_Static_assert(sizeof(Residuals) == RESIDUAL_COUNT * sizeof(double), "every residual is listed");

double rows_violation(const Model *model, const double *rows)
{
    double violation = 0;
    for (size_t r = 0; r < model->row_count; r++) {
        violation = larger(violation, row_violation(model, rows, r));
    }
    return violation;
}

/* What is left of a residual after rounding, over a unit that may be 0. */
static double relative(double residual, double rounding, double unit)
{
    return residual <= rounding ? 0 : lesser(DBL_MAX, (residual - rounding) / unit);
}

static void add_row(Residuals *residuals, const Gauge *gauge, const Point *point, size_t r,
                    double scale, double tolerance)
{
    double violation = row_violation(gauge->model, point->rows, r);
    double rounding = gauge->rounding.rows[r];
    double multiplier = fabs(point->multipliers[r]);
    double exact = rounding + EXACT_SHARE * tolerance * gauge->row_resolution[r];
    double product = multiplier * larger(0, fabs(point->rows[r]) - exact);
    double error = relative(violation, rounding, gauge->row_resolution[r]);
    residuals->violation = larger(residuals->violation, violation);
    residuals->primal_error = larger(residuals->primal_error, error);
    residuals->infeasibility =
        larger(residuals->infeasibility, relative(violation, rounding, scale));
    residuals->complementarity += product;
    residuals->multiplier_norm = larger(residuals->multiplier_norm, multiplier * scale);
    double slack = gauge->model->is_equality[r] ? 0 : -point->rows[r];
    if (slack > rounding + tolerance * gauge->row_resolution[r]) {
        residuals->slackness = larger(residuals->slackness, product);
        /* Most of the slack that it had at the start is still there, but it is being used up. */
        if (gauge->row_approach[r] > ROW_LENGTH_SHARE * gauge->row_change[r] &&
            gauge->row_approach[r] < RECEDING_GROWTH * slack) {
            residuals->is_blocked = 1;
        }
    }
}

static void add_element(Residuals *residuals, const Gauge *gauge, size_t j, double x, double unit)
{
    const Model *model = gauge->model;
    double scale = gauge->scale[j];
    double pull = fabs(gauge->slope[j]) * scale;
    double moved = x - model->start[j];
    double growth = fabs(moved) / gauge->scaling->length[j];
    if (isinf(moved > 0 ? model->upper[j] : model->lower[j])) {
        residuals->iterate_growth = larger(residuals->iterate_growth, growth);
        residuals->receding_pull =
            larger(residuals->receding_pull, growth > RECEDING_GROWTH ? pull : 0);
    }
    double bend = larger(gauge->bend[j], gauge->last_bend[j]);
    double change = relative(fabs(gauge->bend[j] - gauge->last_bend[j]), 0,
                             bend + gauge->force[j] + unit / scale);
    residuals->bend_change = larger(residuals->bend_change, change);
    if (pull > 0) {
        double stake = pull + FINEST_LENGTH_SHARE * gauge->bend[j] * scale;
        residuals->gradient_norm = larger(residuals->gradient_norm, pull);
        residuals->lightness = larger(residuals->lightness, lesser(DBL_MAX, 1 / stake));
        residuals->heaviness = larger(residuals->heaviness, gauge_is_held(gauge, j, x) ? 0 : stake);
    }
}

Residuals residuals_of_point(const Gauge *gauge, const Point *point, Yardstick yardstick)
{
    Residuals residuals = {.objective_size = fabs(point->objective)};
    for (size_t r = 0; r < gauge->model->row_count; r++) {
        add_row(&residuals, gauge, point, r, gauge->scaling->row[r], yardstick.tolerance);
    }
    for (size_t j = 0; j < gauge->model->size; j++) {
        add_element(&residuals, gauge, j, point->x[j], yardstick.unit);
    }
    /* Its exact value would tell that of some variable, perhaps a private one. */
    double growth = lesser(residuals.iterate_growth, DBL_MAX);
    residuals.iterate_growth = growth > 1 ? ldexp(1, ilogb(growth)) : 1;
    return residuals;
}

void residuals_add_variable(Residuals *residuals, double imbalance, double allowance, double scale,
                            Yardstick yardstick)
{
    double share = fabs(imbalance) / (allowance + yardstick.unit / scale);
    residuals->stationarity = larger(residuals->stationarity, share);
    double excess = fabs(imbalance) - SETTLED_SHARE * yardstick.tolerance * allowance;
    residuals->gradient = larger(residuals->gradient, excess * scale);
}

void residuals_add_gap(Residuals *residuals, const Gauge *gauge, size_t j, double x, double gap,
                       double force)
{
    double rounding = ROUNDING_MARGIN * DBL_EPSILON * fabs(x);
    double resolution = gauge_resolution(gauge, j, gauge->force[j] + force);
    residuals->disagreement = larger(residuals->disagreement, gap);
    residuals->primal_error = larger(residuals->primal_error, relative(gap, rounding, resolution));
    residuals->infeasibility =
        larger(residuals->infeasibility, relative(gap, rounding, gauge->scale[j]));
    /* The other end counts the other half. */
    residuals->complementarity += 0.5 * force * larger(0, gap - rounding);
    residuals->multiplier_norm = larger(residuals->multiplier_norm, force * gauge->scale[j]);
}

void residuals_add_bound(Residuals *residuals, double multiplier, double distance, double x,
                         double scale, double tolerance)
{
    double resolved = distance - ROUNDING_MARGIN * DBL_EPSILON * fabs(x);
    residuals->complementarity += multiplier * larger(0, resolved);
    if (resolved > tolerance * FINEST_LENGTH_SHARE * scale) {
        residuals->slackness = larger(residuals->slackness, multiplier * resolved);
    }
}

static double round_digits(double x, double (*rounding)(double))
{
    int exponent = 0;
    double fraction = frexp(x, &exponent);
    return lesser(DBL_MAX, ldexp(rounding(1024 * fraction), exponent - 10));
}

Residuals residuals_blurred(Residuals exact)
{
    Residuals blurred = exact;
    for (size_t i = 0; i < RESIDUAL_COUNT; i++) {
        double *value = field_at(&blurred, RESIDUAL_FIELDS[i]);
        *value = round_digits(*value, ceil);
    }
    blurred.objective_size = round_digits(exact.objective_size, floor);
    blurred.heaviness = round_digits(exact.heaviness, floor);
    return blurred;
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
            residuals->primal_error = DBL_MAX;
        }
    }
}
