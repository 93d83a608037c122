#include "node/final_point.h"

#include <stdlib.h>

/* A row or a bound binds within so many tolerances of its scale. The certificate keeps one with a
 * price well inside that. */
static const double BINDING_TOLERANCES = 10;

bool final_point_evaluate(const Solve *solve, double *rows)
{
    Model *user = solve->slice->user;
    Snapshot *result = &solve->result->latest;
    double *x = vector_clone(result->x, user->size);
    double *found = rows != NULL ? rows : vector_new(user->row_count, 0);
    model_settle(user, x, SETTLE_RESULT);
    bool is_defined =
        user->operations->evaluate(user, x, (Range){0, user->size}, &result->objective, found);
    result->objective = is_defined ? result->objective : NAN;
    result->violation = is_defined ? 0 : INFINITY;
    for (size_t r = 0; is_defined && r < model_own_row_count(user); r++) {
        result->violation = larger(result->violation, row_violation(user, found, r));
    }
    free(x);
    free(rows != NULL ? NULL : found);
    return is_defined;
}

bool final_point_is_feasible(const Solve *solve, bool has_sums)
{
    const Model *user = solve->slice->user;
    const Snapshot *result = &solve->result->latest;
    bool is_feasible = result->violation <= solve->settings->tolerance;
    for (size_t j = 0; j < model_own_size(user); j++) {
        double x = result->x[j];
        is_feasible = is_feasible && isfinite(x) && x >= user->lower[j] && x <= user->upper[j];
    }
    for (size_t t = 0; !has_sums && model_own_row_count(user) > 0 && t < user->total_count; t++) {
        is_feasible = is_feasible && user->totals[t].push == 0;
    }
    return is_feasible;
}

/* What is left of the Lagrangian's gradient at a bound is its multiplier. */
static void price_bounds(const Solve *solve, double reach, const Readout *readout)
{
    const Model *view = solve->slice->model;
    Model *whole = solve->slice->whole;
    const Snapshot *result = &solve->result->latest;
    double *rows = vector_new(whole->row_count, 0);
    double *gradient = vector_new(whole->size, 0);
    double objective = 0;
    whole->operations->evaluate(whole, result->x, (Range){0, whole->size}, &objective, rows);
    whole->operations->gradient(whole, 1, result->multiplier, (Range){0, whole->size}, gradient);
    for (size_t j = 0; j < readout->size; j++) {
        double x = result->x[j];
        double near = reach * scale_at(solve->iterate->scaling.length[j], view->start[j], x);
        bool is_low = x - view->lower[j] <= near;
        bool is_high = view->upper[j] - x <= near;
        if (isfinite(gradient[j]) && is_low && (!is_high || gradient[j] > 0)) {
            readout->values[j] = gradient[j];
        } else if (isfinite(gradient[j]) && is_high) {
            readout->values[readout->size + j] = -gradient[j];
        }
    }
    free(rows);
    free(gradient);
}

static bool has_bounds(const Model *view, size_t size)
{
    for (size_t j = 0; j < size; j++) {
        if (isfinite(view->lower[j]) || isfinite(view->upper[j])) {
            return true;
        }
    }
    return false;
}

void final_point_read(const Solve *solve, Readout *readout, bool has_converged)
{
    const Model *user = solve->slice->user;
    double *rows = vector_new(user->row_count, 0);
    readout_free(readout);
    if (final_point_evaluate(solve, rows) && has_converged && solve->slice->is_surveyed) {
        double reach = BINDING_TOLERANCES * solve->network->tolerance;
        size_t size =
            has_bounds(solve->slice->model, model_own_size(user)) ? model_own_size(user) : 0;
        size_t row_count = model_own_row_count(user);
        *readout = (Readout){
            .values = vector_new(2 * size + row_count, 0), .size = size, .row_count = row_count};
        for (size_t r = 0; r < row_count; r++) {
            bool is_lifted = user->is_unlimited != NULL && user->is_unlimited[r];
            readout->values[2 * size + r] =
                user->is_equality[r] ||
                (!is_lifted && -rows[r] <= reach * solve->iterate->scaling.row[r]);
        }
        if (size > 0) {
            price_bounds(solve, reach, readout);
        }
    }
    free(rows);
}

void final_point_take_uncertainty(const Solve *solve, Readout *readout, bool is_joint)
{
    const Model *user = solve->slice->user;
    Uncertainty *found = &solve->result->uncertainty;
    Obstacle obstacle = solve->network->has_gaps ? OBSTACLE_PARTIAL
                        : is_joint               ? OBSTACLE_INTERRUPTED
                                                 : OBSTACLE_METHOD;
    readout->uncertainty = found->values != NULL ? *found : uncertainty_new(user, obstacle);
    *found = (Uncertainty){0};
    Buffer warning = {0};
    uncertainty_explain(&readout->uncertainty, user, &warning);
    if (warning.size > 0) {
        notice(&solve->links->notices, NOTICE_WARNING, "%s", warning.data);
    }
    buffer_free(&warning);
}
