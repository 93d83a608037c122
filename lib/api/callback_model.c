#include "api/callback_model.h"

#include "api/outline.h"
#include "api/triplets.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    asymm_callbacks callbacks; /* only its functions and its data may be used */
    Triplets jacobian_entries;
    Triplets hessian_entries;

    double *x; /* of the last evaluation */
    double objective;
    double *rows;
    bool has_derivatives; /* the next two are those at x */
    double *gradient;
    double *jacobian;
    const char *refusal; /* the callback that found x undefined */

    double *base; /* for differences: the weighted gradient at x, and near it */
    double *moved;
} CallbackModel;

static size_t jacobian_size(const Model *model)
{
    return model->jacobian_sparsity.start[model->row_count];
}

static bool evaluate(Model *model, const double *x, Range changed, double *objective, double *rows)
{
    (void)changed;
    CallbackModel *state = model->state;
    vector_copy(state->x, x, model->size);
    state->has_derivatives = false;
    state->refusal = NULL;
    state->objective = 0;
    vector_fill(state->rows, 0, model->row_count);
    if (state->callbacks.values(state->callbacks.data, x, &state->objective, state->rows) != 0) {
        state->refusal = "values";
        state->objective = NAN;
    }
    *objective = state->objective;
    vector_copy(rows, state->rows, model->row_count);
    return isfinite(*objective) && vector_is_finite(rows, model->row_count);
}

static void differentiate(Model *model)
{
    CallbackModel *state = model->state;
    Triplets *entries = &state->jacobian_entries;
    if (state->has_derivatives) {
        return;
    }
    vector_fill(state->gradient, 0, model->size);
    vector_fill(entries->values, 0, entries->count);
    if (state->callbacks.derivatives(state->callbacks.data, state->x, state->gradient,
                                     entries->values) != 0) {
        state->refusal = "first derivatives";
        vector_fill(state->gradient, NAN, model->size);
        vector_fill(entries->values, NAN, entries->count);
    }
    triplets_compress(entries, state->jacobian, jacobian_size(model));
    state->has_derivatives = true;
}

/* A term of weight 0 is left out, since its derivative may be infinite. */
static void gradient(Model *model, double objective_weight, const double *row_weights, Range wanted,
                     double *out)
{
    const CallbackModel *state = model->state;
    const Sparsity *sparsity = &model->jacobian_sparsity;
    differentiate(model);
    for (size_t j = wanted.begin; j < wanted.end; j++) {
        out[j] = objective_weight != 0 ? objective_weight * state->gradient[j] : 0;
    }
    for (size_t r = 0; r < model->row_count; r++) {
        for (size_t k = sparsity->start[r]; row_weights[r] != 0 && k < sparsity->start[r + 1];
             k++) {
            size_t j = sparsity->column[k];
            if (j >= wanted.begin && j < wanted.end) {
                out[j] += row_weights[r] * state->jacobian[k];
            }
        }
    }
}

static bool prepare(Model *model)
{
    return model->hessian_sparsity.start != NULL;
}

static void jacobian(Model *model, double *values)
{
    const CallbackModel *state = model->state;
    differentiate(model);
    vector_copy(values, state->jacobian, jacobian_size(model));
}

/* Away from the nearer bound, and short beside it: that is where terms like log(x) bend fastest. */
static double difference_step(double x, double lower, double upper)
{
    double usual = 1e-8 * larger(1, fabs(x));
    double step = clamp(1e-3 * lesser(x - lower, upper - x), 1e-3 * usual, usual);
    return upper - x >= x - lower ? step : -step;
}

/* Leaves column j of the Hessian in `moved`; it is 0 if the bounds allow no step. */
static void difference_column(Model *model, double objective_weight, const double *row_weights,
                              size_t j)
{
    CallbackModel *state = model->state;
    double x = state->x[j];
    double step = difference_step(x, model->lower[j], model->upper[j]);
    vector_fill(state->moved, 0, model->size);
    for (int side = 1; side >= -1; side -= 2) {
        state->x[j] = clamp(x + side * step, model->lower[j], model->upper[j]);
        if (state->x[j] == x) {
            break;
        }
        state->has_derivatives = false;
        gradient(model, objective_weight, row_weights, (Range){0, model->size}, state->moved);
        for (size_t i = 0; i < model->size; i++) {
            bool is_fixed = model->lower[i] == model->upper[i]; /* its slope may be undefined */
            state->moved[i] = is_fixed ? 0 : (state->moved[i] - state->base[i]) / (state->x[j] - x);
        }
        if (vector_is_finite(state->moved, model->size)) {
            break;
        }
    }
    state->x[j] = x;
    state->has_derivatives = false;
}

static void difference_hessian(Model *model, double objective_weight, const double *row_weights,
                               double *values)
{
    CallbackModel *state = model->state;
    const size_t *start = model->hessian_sparsity.start;
    gradient(model, objective_weight, row_weights, (Range){0, model->size}, state->base);
    vector_fill(values, 0, start[model->size]);
    for (size_t j = 0; j < model->size; j++) {
        difference_column(model, objective_weight, row_weights, j);
        /* An entry off the diagonal is measured twice, and gets the mean. */
        for (size_t i = 0; i < model->size; i++) {
            values[i < j ? start[j] + i : start[i] + j] += (i == j ? 1 : 0.5) * state->moved[i];
        }
    }
}

static void hessian(Model *model, double objective_weight, const double *row_weights,
                    double *values)
{
    CallbackModel *state = model->state;
    Triplets *entries = &state->hessian_entries;
    if (state->callbacks.hessian == NULL) {
        difference_hessian(model, objective_weight, row_weights, values);
        return;
    }
    vector_fill(entries->values, 0, entries->count);
    if (state->callbacks.hessian(state->callbacks.data, state->x, objective_weight, row_weights,
                                 entries->values) != 0) {
        state->refusal = "second derivatives";
        vector_fill(entries->values, NAN, entries->count);
    }
    triplets_compress(entries, values, model->hessian_sparsity.start[model->size]);
}

/* No method uses the derivatives by a fixed variable, so those are not at fault. */
static bool is_at_fault(const Model *model, size_t j, double derivative)
{
    return !isfinite(derivative) && model->lower[j] < model->upper[j];
}

static bool is_objective_steep(const Model *model)
{
    const CallbackModel *state = model->state;
    for (size_t j = 0; j < model->size; j++) {
        if (is_at_fault(model, j, state->gradient[j])) {
            return true;
        }
    }
    return false;
}

static bool is_row_steep(const Model *model, size_t r)
{
    const CallbackModel *state = model->state;
    const Sparsity *sparsity = &model->jacobian_sparsity;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        if (is_at_fault(model, sparsity->column[k], state->jacobian[k])) {
            return true;
        }
    }
    return false;
}

/* Returns false if there is nothing to explain. */
static bool explain_rows(const Model *model, bool of_derivatives, Error *error)
{
    const CallbackModel *state = model->state;
    for (size_t r = 0; r < model->row_count; r++) {
        if (of_derivatives ? is_row_steep(model, r) : !isfinite(state->rows[r])) {
            char name[VARIABLE_NAME_LIMIT];
            model_name_row(model, r, name, sizeof name);
            error_set(error, "%sconstraint `%s` is not finite",
                      of_derivatives ? "a derivative of " : "", name);
            return true;
        }
    }
    return false;
}

static void find_fault(Model *model, Error *error)
{
    const CallbackModel *state = model->state;
    if (state->refusal != NULL) {
        error_set(error, "the model cannot compute its %s at this point", state->refusal);
    } else if (!isfinite(state->objective)) {
        error_set(error, "the objective is not finite");
    } else if (!explain_rows(model, false, error)) {
        differentiate(model);
        if (is_objective_steep(model)) {
            error_set(error, "a derivative of the objective is not finite");
        } else if (!explain_rows(model, true, error)) {
            error_set(error, "a second derivative is not finite");
        }
    }
}

/* Callbacks cannot be looked into, so the remedy covers the usual causes. */
static void explain(Model *model, Error *error)
{
    Error fault;
    find_fault(model, &fault);
    error_set(error,
              "%s; give a start and bounds within which the model and its derivatives are defined "
              "and do not overflow",
              fault.text);
}

static void free_state(Model *model)
{
    CallbackModel *state = model->state;
    if (state->callbacks.release != NULL) {
        state->callbacks.release(state->callbacks.data);
    }
    triplets_free(&state->jacobian_entries);
    triplets_free(&state->hessian_entries);
    free(state->x);
    free(state->rows);
    free(state->gradient);
    free(state->jacobian);
    free(state->base);
    free(state->moved);
    free(state);
}

static bool lay_out_matrices(const asymm_callbacks *callbacks, Model *model, Error *error)
{
    CallbackModel *state = model->state;
    if (!triplets_lay_out(&state->jacobian_entries, callbacks->jacobian_sparsity,
                          (MatrixForm){model->row_count, model->size, false},
                          &model->jacobian_sparsity, error)) {
        return error_wrap(error, "`jacobian_sparsity`");
    }
    if (callbacks->hessian == NULL && model->size > DIFFERENCED_SIZE_LIMIT) {
        return true;
    }
    asymm_sparsity dense = {0};
    model->has_differenced_hessian = callbacks->hessian == NULL;
    return triplets_lay_out(&state->hessian_entries,
                            callbacks->hessian != NULL ? callbacks->hessian_sparsity : dense,
                            (MatrixForm){model->size, model->size, true}, &model->hessian_sparsity,
                            error) ||
           error_wrap(error, "`hessian_sparsity`");
}

static bool check_functions(const asymm_callbacks *callbacks, Error *error)
{
    if (callbacks->layout != ASYMM_LAYOUT) {
        return error_set(error,
                         "the callbacks have layout %u, and this release reads layout %d; set "
                         "`layout` to ASYMM_LAYOUT, or use a later release",
                         callbacks->layout, ASYMM_LAYOUT);
    }
    return (callbacks->values != NULL && callbacks->derivatives != NULL) ||
           error_set(error, "the callbacks need both `values` and `derivatives`");
}

Model *callback_model_new(const asymm_callbacks *callbacks, Error *error)
{
    static const ModelOperations operations = {.evaluate = evaluate,
                                               .gradient = gradient,
                                               .prepare = prepare,
                                               .jacobian = jacobian,
                                               .hessian = hessian,
                                               .explain = explain,
                                               .free_state = free_state};
    CallbackModel *state = memory_new(1, sizeof *state);
    Model *model = memory_new(1, sizeof *model);
    *model = (Model){.operations = &operations, .state = state};
    if (!check_functions(callbacks, error) || !outline_read(callbacks, model, error) ||
        !lay_out_matrices(callbacks, model, error)) {
        model_free(model);
        return NULL;
    }
    state->callbacks = *callbacks;
    state->x = vector_clone(model->start, model->size);
    state->rows = vector_new(model->row_count, 0);
    state->gradient = vector_new(model->size, 0);
    state->jacobian = vector_new(jacobian_size(model), 0);
    state->base = vector_new(model->size, 0);
    state->moved = vector_new(model->size, 0);
    return model;
}

bool model_has_callbacks(const Model *model)
{
    return model->operations->evaluate == evaluate;
}

bool callback_model_has_hessian(const Model *model)
{
    const CallbackModel *state = model->state;
    return state->callbacks.hessian != NULL;
}
