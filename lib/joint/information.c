#include "joint/information.h"

#include "base/memory.h"
#include "joint/local_kkt_state.h"

#include <stdlib.h>

/* A row's penalty, in units over its scale squared. It rises in the last round, so that a variance
 * that is owed to a row giving way shows itself. */
static const double STIFFNESS[ROUND_COUNT] = {1e12, 1e12, 1e14};
/* The relative errors of a Hessian that sums many terms, of one from differences, and of a penalty
 * in wide arithmetic. Where terms cancel, so many times the gradient's rounding stands in. */
static const double HESSIAN_ERROR = 2e-13;
static const double DIFFERENCED_ERROR = 1e-6;
static const double PENALTY_ERROR = 1e-29;
static const double GRADIENT_ROUNDINGS = 10;
/* The step uses up all of an active slack and none of an inactive one. One that holds by no force
 * loses half, and counts as inactive, which gives the larger variance. */
static const double ACTIVE_SHARE = 0.7;
static const double ACTIVE_REACH = 1e-2;  /* in scales: nothing further off is active */
static const double BOUNDARY_SHARE = 0.9; /* of the way to a bound, for the Newton step */
/* A variance stands if the last two rounds agree so well, and dropped pivots add no more. */
static const double SETTLED_VARIANCE = 0.02;
static const double HARMLESS_DOUBT = 1e-5;
/* It is 0 if it fell about as the stiffness rose, to this share of its scale squared over the unit.
 */
static const double HELD_FALL = 0.05;
static const double HELD_VARIANCE = 1e-8;
/* A longer row becomes a chain of partial sums, or its penalty would make the matrix dense. */
enum { LINK_LENGTH = 12 };

Information information_new(Model *model, const Model *user, const Front *front,
                            const Snapshot *point, double unit, uint64_t seed)
{
    Information self = {.model = model,
                        .user = user,
                        .front = front,
                        .unit = unit,
                        .seed = seed,
                        .gradient = vector_new(front->size, 0),
                        .solution = vector_new(front->size, 0),
                        .curvature = curvature_new(model),
                        .x = vector_clone(point->x, model->size),
                        .rows = vector_new(model->row_count, 0),
                        .multiplier = vector_clone(point->multiplier, model->row_count),
                        .weight = vector_new(model->row_count, 0),
                        .is_active =
                            memory_clone(model->is_equality, model->row_count, sizeof(bool)),
                        .is_pinned = memory_new(front->pivots, sizeof(bool)),
                        .first_variance = vector_new(model->size, 0)};
    for (size_t j = 0; j < model->size; j++) {
        self.solution[front->position[j]] = point->x[j];
    }
    for (size_t p = 0; p < front->pivots; p++) {
        self.is_pinned[p] = front_is_fixed(front, p);
    }
    return self;
}

void information_free(Information *information)
{
    semidefinite_free(information->matrix);
    curvature_free(&information->curvature);
    free(information->gradient);
    free(information->solution);
    free(information->x);
    free(information->rows);
    free(information->multiplier);
    free(information->weight);
    free(information->is_active);
    free(information->is_pinned);
    free(information->first_variance);
}

static double scale_of(const Information *self, size_t p)
{
    return scale_at(self->front->length[p], self->front->origin[p], self->solution[p]);
}

static double penalty(const Information *self, double scale)
{
    return STIFFNESS[self->round] * self->unit / (scale * scale);
}

static double step_of(const Information *self, size_t p)
{
    return semidefinite_vectors(self->matrix, p)[VECTOR_SIDE];
}

/* The most that a variable changes the row over its scale. */
static double row_reach(const Information *self, size_t r)
{
    const Sparsity *sparsity = &self->model->jacobian_sparsity;
    double reach = 0;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        double scale = scale_of(self, self->front->position[sparsity->column[k]]);
        reach = larger(reach, fabs(self->curvature.jacobian[k]) * scale);
    }
    return reach;
}

/* Assembly */

typedef struct {
    size_t unknown[LINK_LENGTH + 2];
    double slope[LINK_LENGTH + 2];
    size_t count;
} ChainLink;

static void extend(ChainLink *link, size_t unknown, double slope)
{
    link->unknown[link->count] = unknown;
    link->slope[link->count++] = slope;
}

static void add_penalty(Semidefinite *matrix, const ChainLink *link, double weight)
{
    for (size_t a = 0; a < link->count; a++) {
        Wide weighted = wide_product(wide(weight), wide(link->slope[a]));
        semidefinite_add_noise(matrix, link->unknown[a],
                               PENALTY_ERROR * weighted.high * link->slope[a]);
        for (size_t b = 0; b <= a; b++) {
            semidefinite_add(matrix, link->unknown[a], link->unknown[b],
                             wide_product(weighted, wide(link->slope[b])));
        }
    }
}

static void add_row(Information *self, size_t r)
{
    const Sparsity *sparsity = &self->model->jacobian_sparsity;
    size_t first = sparsity->start[r];
    size_t end = sparsity->start[r + 1];
    /* Like springs in series, each link is so many times as stiff as the chain. */
    double weight = self->weight[r] * ceil((double)(end - first) / LINK_LENGTH);
    ChainLink link = {0};
    for (size_t k = first; k < end; k++) {
        if (k > first && (k - first) % LINK_LENGTH == 0) {
            size_t sum = semidefinite_add_pivot(self->matrix);
            extend(&link, sum, -1);
            add_penalty(self->matrix, &link, weight);
            link.count = 0;
            extend(&link, sum, 1);
        }
        extend(&link, self->front->position[sparsity->column[k]], self->curvature.jacobian[k]);
    }
    add_penalty(self->matrix, &link, weight);
    self->is_stiff = true;
}

static void add_rows(Information *self)
{
    for (size_t r = 0; r < self->model->row_count; r++) {
        double reach = row_reach(self, r);
        double stiffest = reach > 0 ? penalty(self, reach) : 0;
        self->weight[r] = self->is_active[r] ? stiffest : 0;
        if (!self->is_active[r] && self->multiplier[r] > 0) {
            self->weight[r] = self->rows[r] < 0
                                  ? lesser(stiffest, self->multiplier[r] / -self->rows[r])
                                  : stiffest;
        }
        if (self->weight[r] > 0) {
            add_row(self, r);
        }
    }
}

static void add_hessian(Information *self)
{
    const Sparsity *sparsity = &self->model->hessian_sparsity;
    const uint32_t *position = self->front->position;
    double error = self->user->has_differenced_hessian ? DIFFERENCED_ERROR : HESSIAN_ERROR;
    for (size_t j = 0; j < self->model->size; j++) {
        for (size_t k = sparsity->start[j]; k < sparsity->start[j + 1]; k++) {
            double value = self->curvature.hessian[k];
            semidefinite_add(self->matrix, position[j], position[sparsity->column[k]], wide(value));
            if (sparsity->column[k] == j) {
                semidefinite_add_noise(self->matrix, position[j], error * fabs(value));
            }
        }
    }
}

/* The right side leaves out the forces of the inequalities that are not known to be active. */
static void add_gradients(Information *self)
{
    Model *model = self->model;
    const uint32_t *position = self->front->position;
    double *held = vector_new(model->row_count, 0);
    double *whole = vector_new(model->size, 0);
    double *side = vector_new(model->size, 0);
    Rounding rounding = {0, vector_new(model->row_count, 0), vector_new(model->size, 0)};
    for (size_t r = 0; r < model->row_count; r++) {
        held[r] = self->is_active[r] ? self->multiplier[r] : 0;
    }
    model->operations->gradient(model, 1, self->multiplier, (Range){0, model->size}, whole);
    model->operations->gradient(model, 1, held, (Range){0, model->size}, side);
    if (model->operations->rounding != NULL) {
        model->operations->rounding(model, self->multiplier, &rounding);
    }
    for (size_t j = 0; j < model->size; j++) {
        size_t p = position[j];
        self->gradient[p] = whole[j];
        semidefinite_vectors(self->matrix, p)[VECTOR_SIDE] = -side[j];
        semidefinite_add_noise(self->matrix, p,
                               GRADIENT_ROUNDINGS * rounding.gradient[j] / scale_of(self, p));
    }
    free(held);
    free(whole);
    free(side);
    free(rounding.rows);
    free(rounding.gradient);
}

/* Zeros in the matrix put a covariance among the entries that the inversion finds. */
static void select_covariances(Information *self)
{
    for (size_t v = 0; v < self->user->variable_count; v++) {
        const Variable *variable = &self->user->variables[v];
        const uint32_t *position = &self->front->position[variable->offset];
        for (size_t a = 0; covariance_size(variable) > 0 && a < shape_size(variable->shape); a++) {
            for (size_t b = 0; b < a; b++) {
                semidefinite_add(self->matrix, position[a], position[b], wide(0));
            }
        }
    }
}

void information_assemble(Information *information)
{
    Information *self = information;
    Model *model = self->model;
    semidefinite_free(self->matrix);
    self->matrix = semidefinite_new(self->front->size, self->front->pivots, self->seed);
    self->is_stiff = false;
    vector_fill(self->gradient, 0, self->front->size);
    if (self->obstacle != OBSTACLE_NONE) {
        return;
    }
    double objective = 0;
    if (!model->operations->evaluate(model, self->x, (Range){0, model->size}, &objective,
                                     self->rows) ||
        !curvature_evaluate(&self->curvature, 1, self->multiplier)) {
        self->obstacle = OBSTACLE_UNDEFINED;
        return;
    }
    add_hessian(self);
    add_rows(self);
    add_gradients(self);
    if (self->round == ROUND_FINAL) {
        select_covariances(self);
    }
}

/* To the bound that the gradient presses the pivot against; infinite if there is none. */
static double pressed_distance(const Information *self, size_t p)
{
    return bound_distance(self->front, p, self->gradient[p] > 0 ? LOWER : UPPER, self->solution[p]);
}

void information_factor(Information *information)
{
    Information *self = information;
    for (size_t p = 0; self->round == ROUND_ACTIVE_SET && p < self->front->pivots; p++) {
        if (self->gradient[p] != 0 && !self->is_pinned[p]) {
            double weight = fabs(self->gradient[p]) / fabs(pressed_distance(self, p));
            semidefinite_add(self->matrix, p, p,
                             wide(lesser(weight, penalty(self, scale_of(self, p)))));
        }
    }
    if (self->obstacle == OBSTACLE_NONE && !semidefinite_factor(self->matrix, self->is_pinned)) {
        self->obstacle = OBSTACLE_TOO_LARGE;
    }
}

/* Lessons */

static double row_step(const Information *self, size_t r)
{
    const Sparsity *sparsity = &self->model->jacobian_sparsity;
    double step = 0;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        size_t p = self->front->position[sparsity->column[k]];
        step += self->curvature.jacobian[k] * step_of(self, p);
    }
    return step;
}

static bool is_binding(const Information *self, double slack, double used, double force,
                       double scale)
{
    return force > 0 && scale > 0 && slack <= ACTIVE_REACH * scale &&
           (used >= ACTIVE_SHARE * slack || slack * penalty(self, scale) <= force);
}

static void find_active_set(Information *self)
{
    const Model *model = self->model;
    for (size_t r = 0; r < model->row_count; r++) {
        self->is_active[r] |= is_binding(self, -self->rows[r], row_step(self, r),
                                         self->multiplier[r], row_reach(self, r));
        self->multiplier[r] = self->is_active[r] ? self->multiplier[r] : 0;
    }
    for (size_t p = 0; p < self->front->pivots; p++) {
        double used = self->gradient[p] > 0 ? -step_of(self, p) : step_of(self, p);
        self->is_pinned[p] |= is_binding(self, pressed_distance(self, p), used,
                                         fabs(self->gradient[p]), scale_of(self, p));
    }
    for (const Variable *v = model->variables; v < model->variables + model->variable_count; v++) {
        for (size_t i = 0; v->is_radius && i < shape_size(v->shape); i++) {
            size_t p = self->front->position[v->offset + i];
            if (p < self->front->pivots && self->is_pinned[p]) {
                self->obstacle = OBSTACLE_APEX;
            }
        }
    }
}

static void take_step(Information *self)
{
    const Model *model = self->model;
    for (size_t r = 0; r < model->row_count; r++) {
        self->multiplier[r] += self->weight[r] * row_step(self, r);
    }
    for (size_t j = 0; j < model->size; j++) {
        size_t p = self->front->position[j];
        self->first_variance[j] = semidefinite_inverse_at(self->matrix, p, p);
        self->x[j] += clamp(step_of(self, p), BOUNDARY_SHARE * (model->lower[j] - self->x[j]),
                            BOUNDARY_SHARE * (model->upper[j] - self->x[j]));
    }
}

void information_learn(Information *information)
{
    if (information->obstacle == OBSTACLE_NONE && information->round == ROUND_ACTIVE_SET) {
        find_active_set(information);
    } else if (information->obstacle == OBSTACLE_NONE && information->round == ROUND_FIRST) {
        take_step(information);
    }
    information->round++;
}

static double standard_error(const Information *self, size_t j)
{
    size_t p = self->front->position[j];
    double variance = semidefinite_inverse_at(self->matrix, p, p);
    double rounding = semidefinite_vectors(self->matrix, p)[VECTOR_ROUNDING];
    double first = self->first_variance[j];
    double scale = scale_of(self, p);
    if (!isfinite(variance) ||
        !(semidefinite_doubt(self->matrix, p) <= HARMLESS_DOUBT * variance)) {
        return NAN;
    }
    if (variance <= HELD_FALL * first &&
        variance + rounding <= HELD_VARIANCE * scale * scale / self->unit) {
        return 0;
    }
    return fabs(variance - first) + rounding <= SETTLED_VARIANCE * variance ? sqrt(variance) : NAN;
}

static void read_variable(const Information *self, const Variable *variable, double *errors)
{
    size_t size = shape_size(variable->shape);
    const uint32_t *position = &self->front->position[variable->offset];
    for (size_t i = 0; i < size; i++) {
        errors[i] = standard_error(self, variable->offset + i);
    }
    for (size_t i = 0; i < covariance_size(variable); i++) {
        double most = errors[i / size] * errors[i % size]; /* which passes on a NaN or a 0 */
        errors[size + i] =
            most > 0 ? semidefinite_inverse_at(self->matrix, position[i / size], position[i % size])
                     : most;
    }
}

Uncertainty information_uncertainty(const Information *information)
{
    const Model *user = information->user;
    Uncertainty uncertainty = uncertainty_new(user, information->obstacle);
    for (size_t v = 0, at = 0; information->obstacle == OBSTACLE_NONE && v < user->variable_count;
         at += uncertainty_size(&user->variables[v++])) {
        if (user->variables[v].has_uncertainty) {
            read_variable(information, &user->variables[v], &uncertainty.values[at]);
        }
    }
    return uncertainty;
}
