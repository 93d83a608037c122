#include "kkt/gauge.h"

#include <stdlib.h>

Gauge gauge_new(Model *model, const Scaling *scaling)
{
    size_t size = model->size;
    size_t rows = model->row_count;
    return (Gauge){.model = model,
                   .scaling = scaling,
                   .scale = vector_new(size, 0),
                   .slope = vector_new(size, 0),
                   .force = vector_new(size, 0),
                   .bend = vector_new(size, 0),
                   .last_bend = vector_new(size, 0),
                   .row_change = vector_new(rows, 0),
                   .row_resolution = vector_new(rows, 0),
                   .row_approach = vector_new(rows, 0),
                   .rounding = {.rows = vector_new(rows, 0), .gradient = vector_new(size, 0)}};
}

void gauge_free(Gauge *gauge)
{
    free(gauge->scale);
    free(gauge->slope);
    free(gauge->force);
    free(gauge->bend);
    free(gauge->last_bend);
    free(gauge->row_change);
    free(gauge->row_resolution);
    free(gauge->row_approach);
    free(gauge->rounding.rows);
    free(gauge->rounding.gradient);
}

double gauge_resolution(const Gauge *gauge, size_t j, double force)
{
    double share = gauge->bend[j] > force ? force / gauge->bend[j] : 1;
    return larger(share, FINEST_LENGTH_SHARE) * gauge->scale[j];
}

/* x is rounded too, and each derivative passes that on. */
static void read_hessian(Gauge *gauge, const double *x, const double *hessian)
{
    const Model *model = gauge->model;
    const Sparsity *sparsity = &model->hessian_sparsity;
    for (size_t j = 0; j < model->size; j++) {
        for (size_t k = sparsity->start[j]; k < sparsity->start[j + 1]; k++) {
            size_t other = sparsity->column[k];
            double entry = fabs(hessian[k]);
            gauge->bend[j] += entry * gauge->scale[other];
            gauge->rounding.gradient[j] += DBL_EPSILON * entry * fabs(x[other]);
            if (other != j) {
                gauge->bend[other] += entry * gauge->scale[j];
                gauge->rounding.gradient[other] += DBL_EPSILON * entry * fabs(x[j]);
            }
        }
    }
}

/* The curvature beside a norm's apex is 1 over its radius, but only for as far as that radius. Over
 * a whole scale it would excuse any imbalance. */
static void discount_apexes(Gauge *gauge, const double *x)
{
    const Model *model = gauge->model;
    const Sparsity *sparsity = &model->hessian_sparsity;
    double *share = NULL;
    for (size_t v = 0; v < model->variable_count; v++) {
        const Variable *radius = &model->variables[v];
        for (size_t j = radius->offset;
             radius->is_radius && j < radius->offset + shape_size(radius->shape); j++) {
            share = share != NULL ? share : vector_new(model->size, 1);
            for (size_t k = sparsity->start[j]; k < sparsity->start[j + 1]; k++) {
                share[sparsity->column[k]] =
                    lesser(share[sparsity->column[k]], x[j] / gauge->scale[j]);
            }
        }
    }
    for (size_t j = 0; share != NULL && j < model->size; j++) {
        gauge->bend[j] *= share[j];
    }
    free(share);
}

static void read_jacobian(Gauge *gauge, const Point *point, const double *jacobian)
{
    const Model *model = gauge->model;
    const Sparsity *sparsity = &model->jacobian_sparsity;
    for (size_t r = 0; r < model->row_count; r++) {
        for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
            gauge->force[sparsity->column[k]] += fabs(point->multipliers[r] * jacobian[k]);
        }
    }
    for (size_t r = 0; r < model->row_count; r++) {
        double terms = fabs(point->rows[r]);
        for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
            size_t j = sparsity->column[k];
            double entry = fabs(jacobian[k]);
            double resolution = lesser(gauge_resolution(gauge, j, gauge->force[j]),
                                       ROW_LENGTH_SHARE * gauge->scale[j]);
            gauge->row_change[r] = larger(gauge->row_change[r], entry * gauge->scale[j]);
            gauge->row_resolution[r] = larger(gauge->row_resolution[r], entry * resolution);
            double moved = point->x[j] - model->start[j];
            bool is_far = fabs(moved) > RECEDING_GROWTH * gauge->scaling->length[j];
            gauge->row_approach[r] += is_far ? jacobian[k] * moved : 0;
            terms += entry * fabs(point->x[j]);
        }
        gauge->rounding.rows[r] = larger(gauge->rounding.rows[r], DBL_EPSILON * terms);
    }
}

/* Two probes, since the terms of one may cancel. That would only make the tests stricter. */
static void probe(Gauge *gauge, const Point *point)
{
    Model *model = gauge->model;
    Range all = {0, model->size};
    double *here = vector_new(model->size, 0);
    double *there = vector_new(model->size, 0);
    double *nearby = vector_new(model->size, 0);
    double *rows = vector_new(model->row_count, 0);
    double objective = 0;
    double grain = 0; /* the rounding of x, in scales */
    model->operations->gradient(model, point->objective_weight, point->multipliers, all, here);
    for (size_t j = 0; j < model->size; j++) {
        gauge->force[j] += fabs(here[j] - gauge->slope[j]);
        grain = larger(grain, DBL_EPSILON * fabs(point->x[j]) / gauge->scale[j]);
    }
    double distance = larger(GAUGE_PROBE_DISTANCE, CLUE_ROUNDINGS * grain);
    for (uint64_t seed = 1; seed <= 2; seed++) {
        probe_point(model, point->x, gauge->scale, distance, seed, nearby);
        if (!model->operations->evaluate(model, nearby, all, &objective, rows)) {
            continue;
        }
        model->operations->gradient(model, point->objective_weight, point->multipliers, all, there);
        for (size_t j = 0; j < model->size; j++) {
            double bend = fabs(there[j] - here[j]) / distance;
            gauge->bend[j] = isfinite(bend) ? larger(gauge->bend[j], bend) : gauge->bend[j];
        }
        for (size_t r = 0; r < model->row_count; r++) {
            double change = fabs(rows[r] - point->rows[r]) / distance;
            gauge->row_change[r] = larger(gauge->row_change[r], change);
        }
    }
    model->operations->evaluate(model, point->x, all, &objective, rows);
    for (size_t j = 0; j < model->size; j++) {
        gauge->rounding.gradient[j] +=
            DBL_EPSILON * gauge->bend[j] * fabs(point->x[j]) / gauge->scale[j];
    }
    for (size_t r = 0; r < model->row_count; r++) {
        gauge->row_resolution[r] = FINEST_LENGTH_SHARE * gauge->row_change[r];
        if (model->operations->rounding == NULL) {
            gauge->rounding.rows[r] = grain * gauge->row_change[r];
        }
    }
    free(here);
    free(there);
    free(nearby);
    free(rows);
}

bool gauge_measure(Gauge *gauge, const Point *point, const Curvature *curvature)
{
    Model *model = gauge->model;
    Rounding *rounding = &gauge->rounding;
    vector_copy(gauge->last_bend, gauge->bend, model->size);
    vector_fill(gauge->bend, 0, model->size);
    vector_fill(gauge->row_change, 0, model->row_count);
    vector_fill(gauge->row_resolution, 0, model->row_count);
    vector_fill(gauge->row_approach, 0, model->row_count);
    /* Those zeros also serve as the rows' weights. */
    model->operations->gradient(model, point->objective_weight, gauge->row_change,
                                (Range){0, model->size}, gauge->slope);
    if (!vector_is_finite(gauge->slope, model->size)) {
        return false;
    }
    rounding->objective = 0;
    vector_fill(rounding->rows, 0, model->row_count);
    vector_fill(rounding->gradient, 0, model->size);
    if (model->operations->rounding != NULL && !point->is_rough) {
        model->operations->rounding(model, point->multipliers, rounding);
    }
    double terms = fabs(point->objective);
    for (size_t j = 0; j < model->size; j++) {
        gauge->force[j] = fabs(gauge->slope[j]);
        terms += fabs(gauge->slope[j] * point->x[j]);
    }
    if (curvature != NULL) {
        read_hessian(gauge, point->x, curvature->hessian);
        discount_apexes(gauge, point->x);
        read_jacobian(gauge, point, curvature->jacobian);
    } else {
        probe(gauge, point);
    }
    rounding->objective = ROUNDING_MARGIN * larger(rounding->objective, DBL_EPSILON * terms);
    for (size_t j = 0; j < model->size; j++) {
        rounding->gradient[j] =
            ROUNDING_MARGIN * (rounding->gradient[j] + DBL_EPSILON * gauge->force[j]);
    }
    for (size_t r = 0; r < model->row_count; r++) {
        rounding->rows[r] *= ROUNDING_MARGIN;
    }
    return true;
}
