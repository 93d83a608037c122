/* A projected Newton iteration, for slices small enough to factor. */
#include "asymm/descent.h"
#include "base/memory.h"
#include "linalg/curvature.h"

#include <stdlib.h>

struct Newton {
    Curvature curvature;
    Symmetric *matrix;
    size_t capacity;    /* the largest block; a smaller one pins the spare unknown */
    uint32_t *position; /* by element of x */
    double *row_penalty;
    double *metric;
    double *shift;
    bool hessian_serves; /* the last iteration went as it predicted, so the next may use it too */
};

Newton *newton_new(Model *model, size_t largest_block)
{
    Newton *newton = memory_new(1, sizeof *newton);
    *newton = (Newton){.curvature = curvature_new(model),
                       .matrix = symmetric_new(largest_block, largest_block),
                       .capacity = largest_block,
                       .position = memory_new(model->size, sizeof(uint32_t)),
                       .row_penalty = vector_new(model->row_count, 0),
                       .metric = vector_new(largest_block, 0),
                       .shift = vector_new(largest_block, 0)};
    return newton;
}

void newton_free(Newton *newton)
{
    if (newton != NULL) {
        curvature_free(&newton->curvature);
        symmetric_free(newton->matrix);
        free(newton->position);
        free(newton->row_penalty);
        free(newton->metric);
        free(newton->shift);
        free(newton);
    }
}

static void assemble(Newton *newton, const Descent *descent)
{
    const Lagrangian *lagrangian = descent->lagrangian;
    const Model *model = lagrangian->model;
    Range block = descent->block;
    symmetric_clear(newton->matrix);
    /* Without finite second derivatives, the edges and the regularization still give a descent. */
    newton->hessian_serves =
        newton->hessian_serves
            ? curvature_evaluate_jacobian(&newton->curvature)
            : curvature_evaluate(&newton->curvature, lagrangian->objective_weight,
                                 lagrangian->row_weight);
    if (newton->hessian_serves) {
        for (size_t j = 0; j < model->size; j++) {
            bool is_inside = j >= block.begin && j < block.end;
            newton->position[j] = is_inside ? (uint32_t)(j - block.begin) : NO_POSITION;
        }
        for (size_t r = 0; r < model->row_count; r++) {
            bool is_active = model->is_equality[r] || lagrangian->row_weight[r] > 0;
            newton->row_penalty[r] = is_active ? lagrangian->penalty[r] : 0;
        }
        curvature_add(&newton->curvature, newton->row_penalty, newton->position, newton->matrix);
    }
    vector_fill(newton->shift, 0, descent->size);
    lagrangian_add_stiffness(lagrangian, block, newton->shift);
    vector_fill(newton->metric, INFINITY, newton->capacity);
    for (size_t i = 0, j = block.begin; i < descent->size; i++, j++) {
        symmetric_add(newton->matrix, i, i, newton->shift[i]);
        if (!lagrangian_is_held(lagrangian, j)) {
            double size = lagrangian_scale(lagrangian, j);
            newton->metric[i] = descent->options.objective_scale / (size * size);
        }
    }
}

/* Pins the elements on a bound that the direction would cross, and says if there were any. */
static bool pin_blocked(Newton *newton, const Descent *descent)
{
    const Model *model = descent->lagrangian->model;
    bool found = false;
    for (size_t i = 0, j = descent->block.begin; i < descent->size; i++, j++) {
        if ((descent->direction[i] < 0 && descent->origin[i] <= model->lower[j]) ||
            (descent->direction[i] > 0 && descent->origin[i] >= model->upper[j])) {
            newton->metric[i] = INFINITY;
            found = true;
        }
    }
    return found;
}

static double factor(Newton *newton)
{
    return curvature_factor(&newton->curvature, newton->matrix, newton->metric, newton->capacity, 0,
                            newton->shift);
}

/* Where a least-squares Hessian is not definite, Gauss-Newton's matrix is the better model. */
static double choose_matrix(Newton *newton, const Descent *descent)
{
    assemble(newton, descent);
    if (descent->lagrangian->model->fit == FIT_NONLINEAR) {
        if (curvature_factor_with(newton->matrix, newton->metric, newton->capacity, 0,
                                  newton->shift)) {
            return 0;
        }
        newton->hessian_serves = false;
        newton->curvature.is_gauss_newton = true;
        assemble(newton, descent);
        newton->curvature.is_gauss_newton = false;
    }
    return factor(newton);
}

bool newton_iterate(Newton *newton, Descent *descent)
{
    double before = lagrangian_gradient_size(descent->lagrangian, descent->block);
    for (int round = 0; round < MOST_ACTIVE_SET_ROUNDS; round++) {
        if (isinf(round == 0 ? choose_matrix(newton, descent) : factor(newton))) {
            return false;
        }
        vector_fill(descent->direction, 0, newton->capacity);
        vector_add_scaled(descent->direction, -1, descent->origin_gradient, descent->size);
        symmetric_reduce(newton->matrix, descent->direction);
        symmetric_recover(newton->matrix, descent->direction);
        if (!pin_blocked(newton, descent)) {
            break;
        }
    }
    double length = descent_search(descent);
    double after = lagrangian_gradient_size(descent->lagrangian, descent->block);
    newton->hessian_serves =
        newton->hessian_serves && length == 1 && after <= HESSIAN_REUSE_GAIN * before;
    return length > 0;
}
