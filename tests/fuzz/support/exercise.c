#include "fuzz/support/exercise.h"

#include "fuzz/support/fuzz.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double UNTOUCHED = -12345.678;

static void check_sparsity(Sparsity sparsity, size_t rows, size_t columns, bool is_lower)
{
    require(sparsity.start[0] == 0, "a sparsity starts at 0");
    for (size_t row = 0; row < rows; row++) {
        require(sparsity.start[row] <= sparsity.start[row + 1], "a sparsity's rows are in order");
        size_t least = 0;
        for (size_t k = sparsity.start[row]; k < sparsity.start[row + 1]; k++) {
            size_t column = sparsity.column[k];
            require(column >= least && column < (is_lower ? row + 1 : columns),
                    "a sparsity's columns rise, and are in range");
            least = column + 1;
        }
    }
}

static void explain(Model *model)
{
    Error error = {0};
    model->operations->explain(model, &error);
    require_reason(&error);
    require(strstr(error.text, "; ") != NULL, "`explain` gives a remedy");
}

static void take_gradient(Model *model, const double *weights, Range wanted)
{
    double *gradient = vector_new(model->size, UNTOUCHED);
    model->operations->gradient(model, 1, weights, wanted, gradient);
    for (size_t j = 0; j < model->size; j++) {
        require((gradient[j] != UNTOUCHED) == (j >= wanted.begin && j < wanted.end),
                "`gradient` writes the wanted elements and no others");
    }
    if (!vector_is_finite(gradient, model->size)) {
        explain(model);
    }
    free(gradient);
}

static bool are_bounds(const double *errors, size_t count)
{
    bool ok = vector_is_finite(errors, count);
    for (size_t i = 0; i < count; i++) {
        ok = ok && errors[i] >= 0;
    }
    return ok;
}

static void take_rounding(Model *model, const double *weights)
{
    Rounding rounding = {NAN, vector_new(model->row_count, NAN), vector_new(model->size, NAN)};
    model->operations->rounding(model, weights, &rounding);
    require(are_bounds(&rounding.objective, 1) && are_bounds(rounding.rows, model->row_count) &&
                are_bounds(rounding.gradient, model->size),
            "`rounding` writes everything, finite and not negative");
    free(rounding.rows);
    free(rounding.gradient);
}

static void take_matrices(Model *model, const double *weights)
{
    size_t jacobian_size = model->jacobian_sparsity.start[model->row_count];
    size_t hessian_size = model->hessian_sparsity.start[model->size];
    double *jacobian = vector_new(jacobian_size, 0);
    double *hessian = vector_new(hessian_size, 0);
    model->operations->jacobian(model, jacobian);
    model->operations->hessian(model, 1, weights, hessian);
    if (!vector_is_finite(jacobian, jacobian_size) || !vector_is_finite(hessian, hessian_size)) {
        explain(model);
    }
    free(jacobian);
    free(hessian);
}

static void visit(Model *model, const double *x, Range changed, bool is_prepared)
{
    double *rows = vector_new(model->row_count, NAN);
    double *weights = vector_new(model->row_count, 0.5);
    double objective = NAN;
    bool is_defined = model->operations->evaluate(model, x, changed, &objective, rows);
    require(is_defined == (isfinite(objective) && vector_is_finite(rows, model->row_count)),
            "`evaluate` succeeds exactly when all its values are finite");
    for (size_t row = 0; model->is_unlimited != NULL && row < model->row_count; row++) {
        require(!model->is_unlimited[row] || (rows[row] == -1 && !model->is_equality[row]),
                "a row with no limit is -1 <= 0");
    }
    if (is_defined) {
        take_rounding(model, weights);
        take_gradient(model, weights, changed);
    } else {
        explain(model);
    }
    if (is_defined && is_prepared) {
        take_matrices(model, weights);
    }
    free(rows);
    free(weights);
}

static void name_last_ones(const Model *model)
{
    char name[24];
    if (model_own_size(model) > 0) {
        model_name_element(model, model_own_size(model) - 1, name, sizeof name);
    }
    if (model_own_row_count(model) > 0) {
        model_name_row(model, model_own_row_count(model) - 1, name, sizeof name);
    }
}

void exercise_model(Model *model)
{
    size_t size = model->size;
    for (size_t j = 0; j < size; j++) {
        require(isfinite(model->start[j]) && model->lower[j] <= model->start[j] &&
                    model->start[j] <= model->upper[j],
                "the start is finite and within the bounds");
        require(model->scale == NULL || are_bounds(&model->scale[j], 1),
                "a scale is finite and not negative");
    }
    name_last_ones(model);
    double *x = vector_clone(model->start, size);
    visit(model, x, (Range){0, size}, false);
    bool is_prepared = model->operations->prepare(model);
    if (is_prepared) {
        check_sparsity(model->jacobian_sparsity, model->row_count, size, false);
        check_sparsity(model->hessian_sparsity, size, size, true);
    }
    visit(model, x, (Range){0, size}, is_prepared);
    /* One block moves to 0, which is at the edge of many domains. */
    Range block = {size / 4, size - size / 4};
    vector_fill(&x[block.begin], 0, block.end - block.begin);
    visit(model, x, block, is_prepared);
    model_settle(model, x, SETTLE_RESULT);
    require(vector_is_finite(x, size), "settled helpers are finite");
    visit(model, x, (Range){0, size}, is_prepared);
    free(x);
}
