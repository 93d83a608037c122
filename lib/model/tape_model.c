#include "model/tape_model.h"

#include "base/memory.h"
#include "model/explain.h"
#include "model/plan.h"

#include <stdlib.h>

typedef struct {
    Tape tape;
    Plan plan;
    bool is_prepare_tried;
    bool is_prepared;
    bool has_gradients; /* the plan's gradients are those of the last point */
} TapeModel;

static bool evaluate(Model *model, const double *x, Range changed, double *objective, double *rows)
{
    (void)changed;
    TapeModel *state = model->state;
    state->has_gradients = false;
    return tape_forward(&state->tape, x, objective, rows);
}

static void gradient(Model *model, double objective_weight, const double *row_weights, Range wanted,
                     double *out)
{
    TapeModel *state = model->state;
    const double *whole = tape_reverse(&state->tape, objective_weight, row_weights);
    for (size_t i = wanted.begin; i < wanted.end; i++) {
        out[i] = whole[i];
    }
}

static bool prepare(Model *model)
{
    TapeModel *state = model->state;
    if (!state->is_prepare_tried) {
        state->is_prepare_tried = true;
        state->is_prepared = plan_build(&state->plan, &state->tape, model);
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

static void hessian(Model *model, double objective_weight, const double *row_weights,
                    double *values)
{
    TapeModel *state = model->state;
    size_t count = model->hessian_sparsity.start[model->size];
    if (count > 0) {
        update_gradients(state);
        tape_reverse(&state->tape, objective_weight, row_weights);
        plan_run_hessian(&state->plan, &state->tape);
        read_slots(&state->tape, state->plan.hessian, count, values);
    }
}

static void explain(Model *model, Error *error)
{
    TapeModel *state = model->state;
    explain_tape(&state->tape, error);
}

static void free_state(Model *model)
{
    TapeModel *state = model->state;
    plan_free(&state->plan);
    tape_free(&state->tape);
    free(state);
}

void tape_model_attach(Model *model, Tape *tape)
{
    static const ModelOperations operations = {evaluate, gradient, prepare,   jacobian,
                                               hessian,  explain,  free_state};
    TapeModel *state = memory_new(1, sizeof *state);
    state->tape = *tape;
    *tape = (Tape){0};
    model->operations = &operations;
    model->state = state;
}
