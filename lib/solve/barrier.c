#include "base/memory.h"
#include "solve/barrier_state.h"

#include <stdlib.h>

void front_free(Front *front)
{
    free(front->position);
    free(front->lower);
    free(front->upper);
    free(front->scale);
    free(front->x);
    *front = (Front){0};
}

Barrier *barrier_new(Model *model, const Scaling *scaling, Front *front, double *x,
                     double *multiplier)
{
    size_t rows = model->row_count;
    Barrier *barrier = memory_new(1, sizeof *barrier);
    *barrier = (Barrier){
        .model = model,
        .scaling = scaling,
        .front = front,
        .curvature = curvature_new(model),
        .matrix = symmetric_new(front->size, front->pivots),
        .objective = NAN,
        .objective_gradient = vector_new(model->size, 0),
        .rows = vector_new(rows, 0),
        .slack = vector_new(rows, 0),
        .weight = vector_new(rows, 0),
        .bound_multiplier = {vector_new(front->pivots, 0), vector_new(front->pivots, 0)},
        .trial_x = vector_new(model->size, 0),
        .trial_rows = vector_new(rows, 0),
        .metric = vector_new(front->pivots, 0),
        .scratch = vector_new(front->size + model->size, 0),
    };
    barrier->x = x;
    barrier->multiplier = multiplier;
    for (size_t v = 0; v < VECTORS; v++) {
        barrier->vectors[v] = vector_new(front->size, 0);
    }
    for (size_t d = 0; d < 2; d++) {
        barrier->directions[d] = (Direction){vector_new(front->size, 0), vector_new(rows, 0),
                                             vector_new(rows, 0), vector_new(rows, 0)};
    }
    return barrier;
}

void barrier_free(Barrier *barrier)
{
    if (barrier == NULL) {
        return;
    }
    curvature_free(&barrier->curvature);
    symmetric_free(barrier->matrix);
    free(barrier->objective_gradient);
    free(barrier->rows);
    free(barrier->slack);
    free(barrier->weight);
    free(barrier->bound_multiplier[LOWER]);
    free(barrier->bound_multiplier[UPPER]);
    free(barrier->trial_x);
    free(barrier->trial_rows);
    free(barrier->metric);
    free(barrier->scratch);
    for (size_t v = 0; v < VECTORS; v++) {
        free(barrier->vectors[v]);
    }
    for (size_t d = 0; d < 2; d++) {
        free(barrier->directions[d].x);
        free(barrier->directions[d].multiplier);
        free(barrier->directions[d].slack);
        free(barrier->directions[d].target);
    }
    free(barrier);
}

bool barrier_is_too_large(const Barrier *barrier)
{
    return symmetric_is_too_large(barrier->matrix);
}

double barrier_objective(const Barrier *barrier)
{
    return barrier->objective;
}

size_t order_payload_size(PassKind pass, size_t kept)
{
    return pass == PASS_LINEARIZE || pass == PASS_DIRECTION || pass == PASS_SHAKE ? kept : 0;
}

size_t answer_payload_size(PassKind pass, size_t kept)
{
    if (pass == PASS_LINEARIZE) {
        return SENT_VECTORS * kept + triangle_size(kept);
    }
    return pass == PASS_CORRECT ? kept : 0;
}

bool barrier_evaluate_trial(Barrier *barrier)
{
    Model *model = barrier->model;
    barrier->trial_is_evaluated =
        model->operations->evaluate(model, barrier->trial_x, (Range){0, model->size},
                                    &barrier->trial_objective, barrier->trial_rows);
    return barrier->trial_is_evaluated;
}

void barrier_add_row(const Barrier *barrier, size_t r, double factor, double *vector)
{
    const Sparsity *sparsity = &barrier->model->jacobian_sparsity;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        vector[barrier->front->position[sparsity->column[k]]] +=
            factor * barrier->curvature.jacobian[k];
    }
}

const double *barrier_receive(Barrier *barrier, const Order *order, const double *payload)
{
    Front *front = barrier->front;
    if (order->pass == PASS_LINEARIZE) {
        barrier_move(barrier, order);
        /* Copied, not recomputed: holders of a variable agree to the last bit. */
        vector_copy(&front->x[front->pivots], payload, front->size - front->pivots);
        return front->x;
    }
    if (order->pass == PASS_DIRECTION || order->pass == PASS_SHAKE) {
        barrier_solve(barrier, order, payload);
    }
    return barrier->directions[order->is_corrected].x;
}

bool barrier_work(Barrier *barrier, const Order *order, Tally *tally)
{
    switch (order->pass) {
    case PASS_LINEARIZE:
        return barrier_linearize_rows(barrier, order, tally);
    case PASS_DIRECTION:
    case PASS_SHAKE:
        barrier_measure_direction(barrier, order, tally);
        barrier_try(barrier, order, tally);
        break;
    case PASS_TRY:
        barrier_try(barrier, order, tally);
        break;
    case PASS_CORRECT:
        barrier_correct(barrier, order);
        break;
    default:
        break;
    }
    return true;
}

static const double *scatter(double *vector, const uint32_t *position, size_t count,
                             const double *payload)
{
    for (size_t i = 0; i < count; i++) {
        vector[position[i]] += payload[i];
    }
    return payload + count;
}

void barrier_absorb(Barrier *barrier, const Order *order, const uint32_t *position, size_t count,
                    const double *payload)
{
    if (order->pass == PASS_CORRECT) {
        scatter(barrier->vectors[CORRECTION], position, count, payload);
    }
    if (order->pass != PASS_LINEARIZE) {
        return;
    }
    for (size_t v = 0; v < SENT_VECTORS; v++) {
        payload = scatter(barrier->vectors[v], position, count, payload);
    }
    for (size_t row = 0; row < count; row++) {
        for (size_t column = 0; column <= row; column++) {
            /* Two of a child's unknowns are one here if their holders meet outside its subtree. */
            double mirrored = row != column && position[row] == position[column] ? 2 : 1;
            symmetric_add(barrier->matrix, position[row], position[column], mirrored * *payload++);
        }
    }
}

bool barrier_conclude(Barrier *barrier, const Order *order, Tally *tally, double *payload)
{
    const Front *front = barrier->front;
    if (order->pass == PASS_LINEARIZE) {
        return barrier_eliminate(barrier, order, tally, payload);
    }
    if (order->pass == PASS_CORRECT) {
        double *correction = barrier->vectors[CORRECTION];
        symmetric_reduce(barrier->matrix, correction);
        vector_copy(payload, &correction[front->pivots], front->size - front->pivots);
    }
    return true;
}
