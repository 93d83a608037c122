/* The standard errors and covariances that a converged result has for the variables that ask. */
#ifndef ASYMM_KKT_UNCERTAINTY_H
#define ASYMM_KKT_UNCERTAINTY_H

#include "base/buffer.h"
#include "model/model.h"

enum { COVARIANCE_SIZE_LIMIT = 500 };

/* Why there are none at all. The numbers travel and are stored: add new ones at the end. */
typedef enum {
    OBSTACLE_NONE,
    OBSTACLE_TOO_LARGE,
    OBSTACLE_UNDEFINED,
    OBSTACLE_APEX,
    OBSTACLE_METHOD,
    OBSTACLE_PARTIAL,
    OBSTACLE_INTERRUPTED,
    OBSTACLE_COUNT,
} Obstacle;

/* A zeroed one has nothing. */
typedef struct {
    /* For each variable that asks, its standard errors and then its covariance, if it has one.
     * They are NaN where the problem does not determine an element, and 0 where it is held. */
    double *values;
    size_t count;
    Obstacle obstacle;
} Uncertainty;

static inline size_t covariance_size(const Variable *variable)
{
    size_t size = shape_size(variable->shape);
    return variable->has_uncertainty && size <= COVARIANCE_SIZE_LIMIT ? size * size : 0;
}

/* The variable's share of Uncertainty.values. */
static inline size_t uncertainty_size(const Variable *variable)
{
    return variable->has_uncertainty ? shape_size(variable->shape) + covariance_size(variable) : 0;
}

bool uncertainty_is_wanted(const Model *user);
/* All NaN; or nothing, if no variable asks. */
Uncertainty uncertainty_new(const Model *user, Obstacle obstacle);
void uncertainty_free(Uncertainty *uncertainty);

/* Appends why entries are NaN or 0, if any are. */
void uncertainty_explain(const Uncertainty *uncertainty, const Model *user, Buffer *out);

#endif
