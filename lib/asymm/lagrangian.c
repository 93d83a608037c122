#include "asymm/lagrangian.h"

#include <float.h>
#include <stdlib.h>

Edge edge_new(const uint32_t *element, size_t size)
{
    return (Edge){.size = size,
                  .element = element,
                  .their_value = vector_new(size, 0),
                  .multiplier = vector_new(size, 0),
                  .their_multiplier = vector_new(size, 0),
                  .penalty = vector_new(size, 0),
                  .their_penalty = vector_new(size, 0)};
}

void edge_free(Edge *edge)
{
    free(edge->their_value);
    free(edge->multiplier);
    free(edge->their_multiplier);
    free(edge->penalty);
    free(edge->their_penalty);
    *edge = (Edge){0};
}

static size_t first_position_from(const Edge *edge, size_t element)
{
    size_t low = 0;
    size_t high = edge->size;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (edge->element[middle] < element) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

Range edge_positions(const Edge *edge, Range elements)
{
    return (Range){first_position_from(edge, elements.begin),
                   first_position_from(edge, elements.end)};
}

void lagrangian_init(Lagrangian *lagrangian, bool uses_curvature)
{
    Model *model = lagrangian->model;
    lagrangian->rows = vector_new(model->row_count, 0);
    lagrangian->row_weight = vector_new(model->row_count, 0);
    lagrangian->own_gradient = vector_new(model->size, 0);
    lagrangian->gradient = vector_new(model->size, 0);
    lagrangian->settled = vector_new(model->size, 0);
    lagrangian->gauge = gauge_new(model, lagrangian->scaling);
    lagrangian->curvature = uses_curvature ? curvature_new(model) : (Curvature){0};
}

void lagrangian_free(Lagrangian *lagrangian)
{
    free(lagrangian->rows);
    free(lagrangian->row_weight);
    free(lagrangian->own_gradient);
    free(lagrangian->gradient);
    free(lagrangian->settled);
    gauge_free(&lagrangian->gauge);
    curvature_free(&lagrangian->curvature);
}

void lagrangian_reweigh(Lagrangian *lagrangian)
{
    const Model *model = lagrangian->model;
    for (size_t r = 0; r < model->row_count; r++) {
        double weight = lagrangian->multiplier[r] + lagrangian->penalty[r] * lagrangian->rows[r];
        lagrangian->row_weight[r] = model->is_equality[r] ? weight : larger(0, weight);
        lagrangian->own_gradient_is_current = (Range){0, 0};
    }
}

bool lagrangian_evaluate(Lagrangian *lagrangian, Range changed)
{
    Model *model = lagrangian->model;
    lagrangian->own_gradient_is_current = (Range){0, 0};
    bool is_defined = model->operations->evaluate(model, lagrangian->x, changed,
                                                  &lagrangian->objective, lagrangian->rows);
    lagrangian_reweigh(lagrangian);
    return is_defined;
}

static double drift(const Lagrangian *lagrangian, Range block, size_t j)
{
    return lagrangian->proximal_weight != 0 ? lagrangian->x[j] - lagrangian->anchor[j - block.begin]
                                            : 0;
}

Merit lagrangian_merit(const Lagrangian *lagrangian, Range block)
{
    const Model *model = lagrangian->model;
    /* The objective comes last: added to it one by one, many small terms would each be rounded. */
    double value = 0;
    double size = fabs(lagrangian->objective);
    for (size_t r = 0; r < model->row_count; r++) {
        double multiplier = lagrangian->multiplier[r];
        double penalty = lagrangian->penalty[r];
        double row = lagrangian->rows[r];
        row = model->is_equality[r] ? row : larger(row, -multiplier / penalty);
        value += row * (multiplier + 0.5 * penalty * row);
        size += fabs(lagrangian->row_weight[r]) * (lagrangian->scaling->row[r] + fabs(row));
    }
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        const Edge *edge = &lagrangian->edges[e];
        Range positions = edge_positions(edge, block);
        for (size_t k = positions.begin; k < positions.end; k++) {
            double x = lagrangian->x[edge->element[k]];
            double gap = x - edge->their_value[k];
            double penalty = edge->penalty[k] + edge->their_penalty[k];
            double force = edge->multiplier[k] - edge->their_multiplier[k] + 0.5 * penalty * gap;
            double moved = drift(lagrangian, block, edge->element[k]);
            value += force * gap + 0.5 * lagrangian->proximal_weight * penalty * moved * moved;
            size += fabs(force) * (fabs(x) + fabs(gap));
        }
    }
    return (Merit){lagrangian->objective_weight * lagrangian->objective + value,
                   MERIT_ROUNDINGS * DBL_EPSILON * size + lagrangian->rounding};
}

/* Adds the edges' multipliers to gradient[block], and their penalty terms times `penalized`. */
static void add_edge_forces(Lagrangian *lagrangian, Range block, double penalized)
{
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        const Edge *edge = &lagrangian->edges[e];
        Range positions = edge_positions(edge, block);
        for (size_t k = positions.begin; k < positions.end; k++) {
            size_t j = edge->element[k];
            double gap = lagrangian->x[j] - edge->their_value[k] +
                         lagrangian->proximal_weight * drift(lagrangian, block, j);
            lagrangian->gradient[j] +=
                edge->multiplier[k] - edge->their_multiplier[k] +
                penalized * (edge->penalty[k] + edge->their_penalty[k]) * gap;
        }
    }
}

bool lagrangian_differentiate(Lagrangian *lagrangian, Range block)
{
    Model *model = lagrangian->model;
    Range current = lagrangian->own_gradient_is_current;
    if (block.begin < current.begin || block.end > current.end) {
        model->operations->gradient(model, lagrangian->objective_weight, lagrangian->row_weight,
                                    block, lagrangian->own_gradient);
        lagrangian->own_gradient_is_current = block;
    }
    size_t size = block.end - block.begin;
    vector_copy(&lagrangian->gradient[block.begin], &lagrangian->own_gradient[block.begin], size);
    add_edge_forces(lagrangian, block, 1);
    return vector_is_finite(&lagrangian->gradient[block.begin], size);
}

void lagrangian_add_stiffness(const Lagrangian *lagrangian, Range block, double *diagonal)
{
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        const Edge *edge = &lagrangian->edges[e];
        Range positions = edge_positions(edge, block);
        for (size_t k = positions.begin; k < positions.end; k++) {
            diagonal[edge->element[k] - block.begin] +=
                (1 + lagrangian->proximal_weight) * (edge->penalty[k] + edge->their_penalty[k]);
        }
    }
}

double lagrangian_gradient_size(const Lagrangian *lagrangian, Range block)
{
    double size = 0;
    for (size_t j = block.begin; j < block.end; j++) {
        if (isnan(lagrangian->gradient[j])) {
            return INFINITY;
        }
        if (!lagrangian_is_held(lagrangian, j)) {
            double excess = fabs(lagrangian->gradient[j]) - lagrangian->settled[j];
            size = larger(size, excess * lagrangian_scale(lagrangian, j));
        }
    }
    return size;
}

static void add_edge_residuals(Lagrangian *lagrangian, Edge *edge, Residuals *residuals)
{
    edge->disagreement = 0;
    for (size_t k = 0; k < edge->size; k++) {
        size_t j = edge->element[k];
        double x = lagrangian->x[j];
        double gap = fabs(x - edge->their_value[k]);
        double force = fabs(edge->multiplier[k] - edge->their_multiplier[k]);
        edge->disagreement = larger(edge->disagreement, gap);
        residuals_add_gap(residuals, &lagrangian->gauge, j, x, gap, force);
        lagrangian->settled[j] += force;
    }
}

static bool gauge_point(Lagrangian *lagrangian, const Point *point)
{
    Curvature *curvature = &lagrangian->curvature;
    for (size_t j = 0; j < lagrangian->model->size; j++) {
        lagrangian->gauge.scale[j] = lagrangian_scale(lagrangian, j);
    }
    bool has_curvature =
        curvature->model != NULL &&
        curvature_evaluate(curvature, point->objective_weight, lagrangian->multiplier);
    return gauge_measure(&lagrangian->gauge, point, has_curvature ? curvature : NULL);
}

Residuals lagrangian_residuals(Lagrangian *lagrangian, Yardstick yardstick)
{
    Model *model = lagrangian->model;
    const Gauge *gauge = &lagrangian->gauge;
    Range all = {0, model->size};
    Point point = {lagrangian->x,    lagrangian->objective,  lagrangian->objective_weight,
                   lagrangian->rows, lagrangian->multiplier, false};
    if (!gauge_point(lagrangian, &point)) {
        Residuals undefined = {.violation = rows_violation(model, point.rows), .stationarity = NAN};
        residuals_make_finite(&undefined);
        return undefined;
    }
    Residuals residuals = residuals_of_point(gauge, &point, yardstick);
    lagrangian->rounding = gauge->rounding.objective;
    for (size_t r = 0; r < model->row_count; r++) {
        lagrangian->rounding += fabs(point.multipliers[r]) * gauge->rounding.rows[r];
    }
    for (size_t j = 0; j < model->size; j++) {
        lagrangian->settled[j] = gauge_allowance(gauge, j, yardstick.tolerance);
    }
    for (size_t e = 0; e < lagrangian->edge_count; e++) {
        add_edge_residuals(lagrangian, &lagrangian->edges[e], &residuals);
    }
    model->operations->gradient(model, lagrangian->objective_weight, lagrangian->multiplier, all,
                                lagrangian->gradient);
    add_edge_forces(lagrangian, all, 0);
    for (size_t j = 0; j < model->size; j++) {
        double own = gauge_allowance(gauge, j, yardstick.tolerance);
        lagrangian->settled[j] = lesser(lagrangian->settled[j], EDGE_FORCE_RATIO * own);
        if (!lagrangian_is_held(lagrangian, j)) {
            residuals_add_variable(&residuals, lagrangian->gradient[j], lagrangian->settled[j],
                                   gauge->scale[j], yardstick);
        }
        lagrangian->settled[j] *= SETTLED_SHARE * yardstick.tolerance;
    }
    residuals.stationarity += vector_is_finite(lagrangian->gradient, model->size) ? 0 : NAN;
    residuals_make_finite(&residuals);
    return residuals;
}
