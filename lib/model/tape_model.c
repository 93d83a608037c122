#include "model/tape_model.h"

#include "base/memory.h"
#include "model/explain.h"
#include "model/kink.h"
#include "model/plan.h"
#include "model/rounding.h"
#include "model/squares.h"

#include <stdlib.h>

typedef struct {
    Tape tape;
    Plan plan;
    Squares squares;
    bool is_prepare_tried;
    bool is_prepared;
    bool has_gradients; /* the plan's gradients are those of the last point */
    /* The Hessian usually follows a gradient of the same sum, and then reuses its adjoints. */
    bool has_adjoints;
    double objective_weight;
    double *row_weights; /* NULL until prepared */
} TapeModel;

static bool evaluate(Model *model, const double *x, Range changed, double *objective, double *rows)
{
    TapeModel *state = model->state;
    state->has_gradients = false;
    state->has_adjoints = false;
    return tape_forward(&state->tape, x, changed, objective, rows);
}

static void update_adjoints(Model *model, double objective_weight, const double *row_weights,
                            Range wanted)
{
    TapeModel *state = model->state;
    bool is_current = state->has_adjoints && objective_weight == state->objective_weight;
    for (size_t row = 0; is_current && row < model->row_count; row++) {
        is_current = row_weights[row] == state->row_weights[row];
    }
    if (is_current) {
        return;
    }
    tape_reverse(&state->tape, objective_weight, row_weights, wanted);
    state->has_adjoints = state->is_prepared && range_size(wanted) == model->size;
    if (state->has_adjoints) {
        state->objective_weight = objective_weight;
        vector_copy(state->row_weights, row_weights, model->row_count);
    }
}

static void gradient(Model *model, double objective_weight, const double *row_weights, Range wanted,
                     double *out)
{
    TapeModel *state = model->state;
    update_adjoints(model, objective_weight, row_weights, wanted);
    vector_copy(out + wanted.begin, tape_adjoints(&state->tape) + wanted.begin,
                wanted.end - wanted.begin);
}

static bool prepare(Model *model)
{
    TapeModel *state = model->state;
    if (!state->is_prepare_tried) {
        state->is_prepare_tried = true;
        state->is_prepared = plan_build(&state->plan, &state->tape, model);
        state->row_weights = vector_new(state->is_prepared ? model->row_count : 0, 0);
    }
    return state->is_prepared;
}

static void update_gradients(TapeModel *state)
{
    if (!state->has_gradients) {
        plan_run_gradients(&state->plan, &state->tape);
        state->has_gradients = true;
    }
}

static void read_slots(const Tape *tape, const Slot *slots, size_t count, double *values)
{
    for (size_t i = 0; i < count; i++) {
        values[i] = tape->memory[slots[i]];
    }
}

static void jacobian(Model *model, double *values)
{
    TapeModel *state = model->state;
    size_t count = model->jacobian_sparsity.start[model->row_count];
    if (count > 0) {
        update_gradients(state);
        read_slots(&state->tape, state->plan.jacobian, count, values);
    }
}

static void differentiate_twice(Model *model, double objective_weight, const double *row_weights,
                                bool is_exact, double *values)
{
    TapeModel *state = model->state;
    size_t count = model->hessian_sparsity.start[model->size];
    if (count > 0) {
        update_gradients(state);
        update_adjoints(model, objective_weight, row_weights, (Range){0, model->size});
        if (!is_exact) {
            squares_drop_curvature(&state->squares, &state->tape);
            state->has_adjoints = false;
        }
        plan_run_hessian(&state->plan, &state->tape);
        read_slots(&state->tape, state->plan.hessian, count, values);
    }
}

static void hessian(Model *model, double objective_weight, const double *row_weights,
                    double *values)
{
    differentiate_twice(model, objective_weight, row_weights, true, values);
}

static void gauss_newton(Model *model, double objective_weight, const double *row_weights,
                         double *values)
{
    differentiate_twice(model, objective_weight, row_weights, false, values);
}

static void explain(Model *model, Error *error)
{
    TapeModel *state = model->state;
    state->has_adjoints = false;
    explain_tape(&state->tape, model, error);
}

bool tape_model_explain_edge(Model *model, Error *remark)
{
    if (model->operations->explain != explain) {
        return false;
    }
    TapeModel *state = model->state;
    state->has_adjoints = false;
    return explain_edge(&state->tape, model, remark);
}

static void rounding(Model *model, const double *row_weights, Rounding *out)
{
    TapeModel *state = model->state;
    state->has_adjoints = false;
    rounding_estimate(&state->tape, row_weights, out);
}

static void settle(Model *model, double *x, double least_norm)
{
    TapeModel *state = model->state;
    kinks_settle(&state->tape, model, x, least_norm);
}

static void free_state(Model *model)
{
    TapeModel *state = model->state;
    plan_free(&state->plan);
    tape_free(&state->tape);
    free(state->squares.dropped);
    free(state->row_weights);
    free(state);
}

void tape_model_attach(Model *model, Tape *tape)
{
    static const ModelOperations operations = {evaluate, gradient,    prepare,    jacobian,
                                               hessian,  explain,     free_state, rounding,
                                               settle,   gauss_newton};
    TapeModel *state = memory_new(1, sizeof *state);
    state->tape = *tape;
    state->squares = squares_find(&state->tape, model);
    *tape = (Tape){0};
    model->operations = &operations;
    model->state = state;
}
