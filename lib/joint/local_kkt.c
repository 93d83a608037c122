#include "base/memory.h"
#include "joint/local_kkt_state.h"

#include <stdlib.h>

void front_free(Front *front)
{
    free(front->position);
    free(front->lower);
    free(front->upper);
    free(front->length);
    free(front->origin);
    free(front->is_priced);
    free(front->x);
    *front = (Front){0};
}

LocalKkt *local_kkt_new(Model *model, Scaling *scaling, Front *front, double *x, double *multiplier,
                        double tolerance)
{
    size_t rows = model->row_count;
    LocalKkt *kkt = memory_new(1, sizeof *kkt);
    *kkt = (LocalKkt){
        .model = model,
        .scaling = scaling,
        .front = front,
        .curvature = curvature_new(model),
        .matrix = symmetric_new(front->size, front->pivots),
        .objective = NAN,
        .gauge = gauge_new(model, scaling),
        .tolerance = tolerance,
        .distance = {vector_new(front->pivots, 0), vector_new(front->pivots, 0)},
        .rows = vector_new(rows, 0),
        .slack = vector_new(rows, 0),
        .weight = vector_new(rows, 0),
        .row_regularization = vector_new(rows, 0),
        .bound_multiplier = {vector_new(front->pivots, 0), vector_new(front->pivots, 0)},
        .trial_x = vector_new(model->size, 0),
        .trial_rows = vector_new(rows, 0),
        .reach = vector_new(front->pivots, 0),
        .metric = vector_new(front->pivots, 0),
        .scratch = vector_new(front->size + model->size, 0),
    };
    kkt->x = x;
    kkt->multiplier = multiplier;
    for (size_t v = 0; v < VECTORS; v++) {
        kkt->vectors[v] = vector_new(front->size, 0);
    }
    for (size_t d = 0; d < 2; d++) {
        kkt->directions[d] = (Direction){vector_new(front->size, 0), vector_new(rows, 0),
                                         vector_new(rows, 0), vector_new(rows, 0)};
    }
    return kkt;
}

void local_kkt_free(LocalKkt *kkt)
{
    if (kkt == NULL) {
        return;
    }
    curvature_free(&kkt->curvature);
    symmetric_free(kkt->matrix);
    complement_free(&kkt->complement);
    gauge_free(&kkt->gauge);
    free(kkt->distance[LOWER]);
    free(kkt->distance[UPPER]);
    free(kkt->rows);
    free(kkt->slack);
    free(kkt->weight);
    free(kkt->row_regularization);
    free(kkt->bound_multiplier[LOWER]);
    free(kkt->bound_multiplier[UPPER]);
    free(kkt->trial_x);
    free(kkt->trial_rows);
    free(kkt->metric);
    free(kkt->reach);
    free(kkt->scratch);
    for (size_t v = 0; v < VECTORS; v++) {
        free(kkt->vectors[v]);
    }
    for (size_t d = 0; d < 2; d++) {
        free(kkt->directions[d].x);
        free(kkt->directions[d].multiplier);
        free(kkt->directions[d].slack);
        free(kkt->directions[d].target);
    }
    free(kkt);
}

static void copy_point(LocalKkt *to, const LocalKkt *from)
{
    vector_copy(to->front->x, from->front->x, from->front->size);
    vector_copy(to->x, from->x, from->model->size);
    vector_copy(to->multiplier, from->multiplier, from->model->row_count);
}

void local_kkt_fork(LocalKkt *kkt, LocalKkt *copy)
{
    size_t rows = kkt->model->row_count;
    size_t pivots = kkt->front->pivots;
    copy_point(copy, kkt);
    vector_copy(copy->slack, kkt->slack, rows);
    for (int side = LOWER; side < SIDES; side++) {
        vector_copy(copy->bound_multiplier[side], kkt->bound_multiplier[side], pivots);
        vector_copy(copy->distance[side], kkt->distance[side], pivots);
    }
    vector_copy(copy->reach, kkt->reach, pivots);
    vector_copy(copy->directions[0].x, kkt->directions[0].x, kkt->front->size);
    vector_copy(copy->directions[0].multiplier, kkt->directions[0].multiplier, rows);
    vector_copy(copy->directions[0].slack, kkt->directions[0].slack, rows);
    vector_copy(copy->gauge.bend, kkt->gauge.bend, kkt->model->size);
    vector_copy(copy->gauge.row_change, kkt->gauge.row_change, rows);
    copy->curvature.regularization = kkt->curvature.regularization;
    copy->linearized = kkt->linearized;
    copy->is_warm = kkt->is_warm;
    copy->is_restoring = kkt->is_restoring;
    /* They share the model, which each may now leave at another point. */
    kkt->trial_is_evaluated = copy->trial_is_evaluated = false;
}

void local_kkt_adopt(LocalKkt *kkt, LocalKkt *copy)
{
    copy_point(kkt, copy);
    LocalKkt old = *kkt;
    LocalKkt adopted = *copy;
    *kkt = adopted;
    *copy = old;
    /* What each has borrowed stays with it. */
    kkt->front = old.front;
    kkt->x = old.x;
    kkt->multiplier = old.multiplier;
    copy->front = adopted.front;
    copy->x = adopted.x;
    copy->multiplier = adopted.multiplier;
}

bool local_kkt_is_too_large(const LocalKkt *kkt)
{
    return symmetric_is_too_large(kkt->matrix);
}

Complement *local_kkt_complement(LocalKkt *kkt)
{
    return &kkt->complement;
}

double local_kkt_objective(const LocalKkt *kkt)
{
    return kkt->objective;
}

bool local_kkt_evaluate_trial(LocalKkt *kkt)
{
    Model *model = kkt->model;
    kkt->trial_is_evaluated = model->operations->evaluate(
        model, kkt->trial_x, (Range){0, model->size}, &kkt->trial_objective, kkt->trial_rows);
    return kkt->trial_is_evaluated;
}

void local_kkt_add_row(const LocalKkt *kkt, size_t r, double factor, double *vector)
{
    const Sparsity *sparsity = &kkt->model->jacobian_sparsity;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        vector[kkt->front->position[sparsity->column[k]]] += factor * kkt->curvature.jacobian[k];
    }
}
