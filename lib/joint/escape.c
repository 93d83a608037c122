/* The way off a saddle. A factorization that needed regularization has met curvature that is not
 * positive on the active constraints, and inverse iteration with the least shift that works finds
 * its direction. A node does that for its pivots, and its subtree follows. */
#include "base/random.h"
#include "joint/local_kkt_state.h"

#include <stdlib.h>

/* Leaves the matrix factored with a shift just above the least that works. */
static void factor_at_threshold(LocalKkt *kkt)
{
    size_t pivots = kkt->front->pivots;
    double works = kkt->regularization;
    double fails = works * ESCAPE_SHIFT_RANGE;
    for (int round = 0; round < ESCAPE_BISECTIONS; round++) {
        double middle = sqrt(works) * sqrt(fails);
        bool is_definite =
            curvature_factor_with(kkt->matrix, kkt->metric, pivots, middle, kkt->scratch);
        *(is_definite ? &works : &fails) = middle;
    }
    curvature_factor_with(kkt->matrix, kkt->metric, pivots, works, kkt->scratch);
}

void local_kkt_escape(LocalKkt *kkt, double size, double *step)
{
    const Front *front = kkt->front;
    vector_fill(step, 0, front->pivots);
    symmetric_recover(kkt->matrix, step);
    if (kkt->regularization == 0) {
        return;
    }
    factor_at_threshold(kkt);
    double *own = vector_new(front->size, 0);
    Random random = {front->size};
    for (size_t p = 0; p < front->pivots; p++) {
        own[p] = front_scale(front, p) * random_uniform(&random, -1, 1);
    }
    for (int round = 0; round < ESCAPE_ITERATIONS; round++) {
        for (size_t p = 0; p < front->pivots; p++) {
            own[p] = isinf(kkt->metric[p]) ? 0 : own[p] * kkt->metric[p] * kkt->regularization;
        }
        symmetric_reduce(kkt->matrix, own);
        vector_fill(&own[front->pivots], 0, front->size - front->pivots);
        symmetric_recover(kkt->matrix, own);
        double norm = DBL_MIN;
        for (size_t p = 0; p < front->pivots; p++) {
            norm = larger(norm, fabs(own[p]) / front_scale(front, p));
        }
        for (size_t p = 0; p < front->pivots; p++) {
            own[p] /= norm;
        }
    }
    if (vector_is_finite(own, front->pivots)) {
        vector_add_scaled(step, size, own, front->pivots);
    }
    free(own);
}
