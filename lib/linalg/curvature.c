#include "linalg/curvature.h"

#include "base/memory.h"
#include "linalg/cost.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A row up to this length is added even with no weight, so that the sparsity stays the same. */
enum { SHORT_ROW = 60 };

/* The search for a regularization is Algorithm IC of Waechter and Biegler (section 3.1), with their
 * first value and factors. The range is wider than theirs, since nothing here is rescaled. */
static const double FIRST_REGULARIZATION = 1e-4;
static const double REGULARIZATION_DECREASE = 3;
static const double REGULARIZATION_INCREASE = 8;
static const double LEAST_REGULARIZATION = 1e-60;
static const double MOST_REGULARIZATION = 1e60;

/* J' W J is never indefinite, but once rounded it is, and where little else bends the problem that
 * looks like negative curvature. So its diagonal is rounded up. */
static const double DIAGONAL_EXCESS = 1 + 2 * DBL_EPSILON;

bool curvature_prepare(Model *model)
{
    return model->size <= SYMMETRIC_SIZE_LIMIT && model->operations->prepare(model) &&
           cost_is_bearable(model);
}

Curvature curvature_new(Model *model)
{
    return (Curvature){
        .model = model,
        .jacobian = vector_new(model->jacobian_sparsity.start[model->row_count], 0),
        .hessian = vector_new(model->hessian_sparsity.start[model->size], 0),
        .longest_inner_row = cost_longest_inner_row(model),
    };
}

void curvature_free(Curvature *curvature)
{
    free(curvature->jacobian);
    free(curvature->hessian);
}

bool curvature_evaluate_jacobian(Curvature *curvature)
{
    Model *model = curvature->model;
    if (model->row_count > 0) {
        model->operations->jacobian(model, curvature->jacobian);
    }
    return vector_is_finite(curvature->jacobian, model->jacobian_sparsity.start[model->row_count]);
}

bool curvature_evaluate(Curvature *curvature, double objective_weight, const double *multipliers)
{
    Model *model = curvature->model;
    bool is_exact = !curvature->is_gauss_newton || model->fit != FIT_NONLINEAR;
    (is_exact ? model->operations->hessian : model->operations->gauss_newton)(
        model, objective_weight, multipliers, curvature->hessian);
    return vector_is_finite(curvature->hessian, model->hessian_sparsity.start[model->size]) &&
           curvature_evaluate_jacobian(curvature);
}

/* Adds `factor` times a run of sparse entries to one row of the matrix. */
static void add_run(Symmetric *matrix, const uint32_t *position, size_t element, double factor,
                    const uint32_t *columns, const double *values, size_t count)
{
    if (position[element] == NO_POSITION) {
        return;
    }
    for (size_t k = 0; k < count; k++) {
        if (position[columns[k]] != NO_POSITION) {
            symmetric_add(matrix, position[element], position[columns[k]], factor * values[k]);
        }
    }
}

static void add_outer(Symmetric *matrix, const uint32_t *position, double weight,
                      const uint32_t *columns, const double *values, size_t length)
{
    uint32_t *unknowns = memory_new(length, sizeof *unknowns);
    double *present = vector_new(length, 0);
    size_t count = 0;
    for (size_t k = 0; k < length; k++) {
        if (position[columns[k]] != NO_POSITION) {
            unknowns[count] = position[columns[k]];
            present[count++] = values[k];
        }
    }
    if (count > 0) {
        symmetric_add_outer(matrix, weight, unknowns, present, count);
    }
    free(unknowns);
    free(present);
}

void curvature_add(const Curvature *curvature, const double *row_weights, const uint32_t *position,
                   Symmetric *matrix)
{
    const Model *model = curvature->model;
    const Sparsity *hessian = &model->hessian_sparsity;
    for (size_t j = 0; j < model->size; j++) {
        size_t first = hessian->start[j];
        add_run(matrix, position, j, 1, &hessian->column[first], &curvature->hessian[first],
                hessian->start[j + 1] - first);
    }
    const Sparsity *jacobian = &model->jacobian_sparsity;
    for (size_t r = 0; r < model->row_count; r++) {
        size_t first = jacobian->start[r];
        size_t length = jacobian->start[r + 1] - first;
        if (row_weights[r] == 0 && length > SHORT_ROW) {
            continue;
        }
        if (length > curvature->longest_inner_row) {
            add_outer(matrix, position, row_weights[r], &jacobian->column[first],
                      &curvature->jacobian[first], length);
            continue;
        }
        for (size_t k = first; k < first + length; k++) {
            const uint32_t *column = &jacobian->column[k];
            double factor = row_weights[r] * curvature->jacobian[k];
            add_run(matrix, position, *column, factor, &jacobian->column[first],
                    &curvature->jacobian[first], k - first);
            add_run(matrix, position, *column, DIAGONAL_EXCESS * factor, column,
                    &curvature->jacobian[k], 1);
        }
    }
}

bool curvature_factor_with(Symmetric *matrix, const double *metric, size_t pivots, double multiple,
                           double *shift)
{
    for (size_t j = 0; j < pivots; j++) {
        shift[j] = isinf(metric[j]) ? INFINITY : multiple * metric[j];
    }
    return symmetric_factor(matrix, shift);
}

double curvature_factor(Curvature *curvature, Symmetric *matrix, const double *metric,
                        size_t pivots, double least, double *shift)
{
    if (curvature_factor_with(matrix, metric, pivots, least, shift)) {
        return least;
    }
    bool has_guess = curvature->regularization > 0;
    double guess =
        larger(curvature->regularization / REGULARIZATION_DECREASE, LEAST_REGULARIZATION);
    double multiple =
        larger(has_guess ? guess : FIRST_REGULARIZATION, REGULARIZATION_INCREASE / 2 * least);
    while (!curvature_factor_with(matrix, metric, pivots, multiple, shift)) {
        multiple *= REGULARIZATION_INCREASE;
        if (multiple > MOST_REGULARIZATION || symmetric_is_too_large(matrix)) {
            return INFINITY;
        }
    }
    curvature->regularization = multiple;
    return multiple;
}
