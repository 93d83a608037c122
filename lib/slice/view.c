#include "slice/view.h"

#include "base/memory.h"

#include <assert.h>
#include <stdlib.h>

typedef struct {
    Model model;
    ModelOperations operations;
    Model *user;
    Terms terms;
    bool has_fixed;
} View;

Terms terms_new(const Model *model)
{
    size_t size = model->size;
    return (Terms){.lower = vector_clone(model->lower, size),
                   .upper = vector_clone(model->upper, size),
                   .scale = model->scale != NULL ? vector_clone(model->scale, size)
                                                 : vector_new(size, 0),
                   .start = vector_clone(model->start, size)};
}

void terms_free(Terms *terms)
{
    free(terms->lower);
    free(terms->upper);
    free(terms->scale);
    free(terms->start);
}

static Model *user_of(const Model *model)
{
    return ((const View *)model->state)->user;
}

static bool has_fixed(const Model *model)
{
    return ((const View *)model->state)->has_fixed;
}

static bool is_fixed(const Model *model, size_t j)
{
    return model->lower[j] == model->upper[j];
}

static void clear_fixed(const Model *model, Range wanted, double *by_element)
{
    for (size_t j = wanted.begin; has_fixed(model) && j < wanted.end; j++) {
        by_element[j] = is_fixed(model, j) ? 0 : by_element[j];
    }
}

static bool evaluate(Model *model, const double *x, Range changed, double *objective, double *rows)
{
    Model *user = user_of(model);
    return user->operations->evaluate(user, x, changed, objective, rows);
}

static void gradient(Model *model, double objective_weight, const double *row_weights, Range wanted,
                     double *values)
{
    Model *user = user_of(model);
    user->operations->gradient(user, objective_weight, row_weights, wanted, values);
    clear_fixed(model, wanted, values);
}

static bool prepare(Model *model)
{
    Model *user = user_of(model);
    bool is_prepared = user->operations->prepare(user);
    model->jacobian_sparsity = user->jacobian_sparsity;
    model->hessian_sparsity = user->hessian_sparsity;
    return is_prepared;
}

static void jacobian(Model *model, double *values)
{
    Model *user = user_of(model);
    const Sparsity *sparsity = &model->jacobian_sparsity;
    user->operations->jacobian(user, values);
    for (size_t k = 0; has_fixed(model) && k < sparsity->start[model->row_count]; k++) {
        values[k] = is_fixed(model, sparsity->column[k]) ? 0 : values[k];
    }
}

static void clear_fixed_curvature(const Model *model, double *values)
{
    const Sparsity *sparsity = &model->hessian_sparsity;
    for (size_t j = 0; has_fixed(model) && j < model->size; j++) {
        for (size_t k = sparsity->start[j]; k < sparsity->start[j + 1]; k++) {
            values[k] = is_fixed(model, j) || is_fixed(model, sparsity->column[k]) ? 0 : values[k];
        }
    }
}

static void hessian(Model *model, double objective_weight, const double *row_weights,
                    double *values)
{
    Model *user = user_of(model);
    user->operations->hessian(user, objective_weight, row_weights, values);
    clear_fixed_curvature(model, values);
}

static void gauss_newton(Model *model, double objective_weight, const double *row_weights,
                         double *values)
{
    Model *user = user_of(model);
    user->operations->gauss_newton(user, objective_weight, row_weights, values);
    clear_fixed_curvature(model, values);
}

static void explain(Model *model, Error *error)
{
    Model *user = user_of(model);
    user->operations->explain(user, error);
}

static void rounding(Model *model, const double *row_weights, Rounding *estimate)
{
    Model *user = user_of(model);
    user->operations->rounding(user, row_weights, estimate);
    clear_fixed(model, (Range){0, model->size}, estimate->gradient);
}

static void find_fixed(View *view)
{
    view->has_fixed = false;
    for (size_t j = 0; j < view->model.size; j++) {
        view->has_fixed = view->has_fixed || is_fixed(&view->model, j);
    }
}

Model *view_new(Model *user)
{
    View *view = memory_new(1, sizeof *view);
    *view = (View){.model = *user,
                   .operations = {.evaluate = evaluate,
                                  .gradient = gradient,
                                  .prepare = prepare,
                                  .jacobian = jacobian,
                                  .hessian = hessian,
                                  .gauss_newton = gauss_newton,
                                  .explain = explain,
                                  .rounding = user->operations->rounding != NULL ? rounding : NULL},
                   .user = user,
                   .terms = terms_new(user)};
    view->model.variable_count += user->hidden_variable_count;
    view->model.constraint_count += user->hidden_constraint_count;
    view->model.hidden_variable_count = view->model.hidden_constraint_count = 0;
    view->model.lower = view->terms.lower;
    view->model.upper = view->terms.upper;
    view->model.scale = view->terms.scale;
    view->model.start = view->terms.start;
    view->model.operations = &view->operations;
    view->model.state = view;
    find_fixed(view);
    return &view->model;
}

void view_free(Model *view)
{
    View *self = view->state;
    terms_free(&self->terms);
    free(self);
}

static double start_within(const Terms *terms, size_t j)
{
    return clamp(terms->start[j], terms->lower[j], terms->upper[j]);
}

bool view_has_terms(const Model *view, const Terms *terms)
{
    for (size_t j = 0; j < view->size; j++) {
        if (view->lower[j] != terms->lower[j] || view->upper[j] != terms->upper[j] ||
            view->scale[j] != terms->scale[j] || view->start[j] != start_within(terms, j)) {
            return false;
        }
    }
    return true;
}

bool view_adopt(Model *view, const Terms *terms)
{
    bool has_changed = !view_has_terms(view, terms);
    for (size_t j = 0; j < view->size; j++) {
        assert(terms->lower[j] <= terms->upper[j]);
        view->lower[j] = terms->lower[j];
        view->upper[j] = terms->upper[j];
        view->scale[j] = terms->scale[j];
        view->start[j] = start_within(terms, j);
    }
    find_fixed(view->state);
    return has_changed;
}
