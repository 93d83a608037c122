/* Private to semidefinite*.c. A place is an unknown's turn in the order of elimination. */
#ifndef ASYMM_LINALG_SEMIDEFINITE_STATE_H
#define ASYMM_LINALG_SEMIDEFINITE_STATE_H

#include "base/random.h"
#include "linalg/semidefinite.h"

struct Semidefinite {
    size_t size; /* with the added pivots */
    size_t first_kept;
    size_t kept;
    size_t delayed;
    bool *is_pinned; /* for the unknowns before the kept ones */
    Random random;
    WideEntry *entries; /* until it is factored */
    size_t entry_count;
    size_t entry_capacity;
    double *vectors; /* by unknown */
    size_t vector_capacity;

    uint32_t *order; /* the unknown at each place */
    uint32_t *place;
    /* Columns by place, with rising rows, so the diagonal is first. A pivot's holds D and L, or
     * zeros if it is dropped or pinned. The others hold the Schur complement. */
    size_t *start;
    uint32_t *row;
    Wide *value;
    size_t row_capacity;
    size_t value_capacity;
    double *inverse; /* at the same entries */
};

/* Of those that are eliminated here. */
static inline size_t pivot_count(const Semidefinite *matrix)
{
    return matrix->size - matrix->kept - matrix->delayed;
}

static inline bool is_pinned_at(const Semidefinite *matrix, size_t place)
{
    return matrix->order[place] < matrix->first_kept && matrix->is_pinned[matrix->order[place]];
}

static inline double *vectors_at(const Semidefinite *matrix, size_t place)
{
    return &matrix->vectors[(size_t)matrix->order[place] * VECTOR_COUNT];
}

static inline double probe_variance(const double *probes)
{
    double sum = 0;
    for (size_t i = 0; i < PROBE_COUNT; i++) {
        sum += probes[i] * probes[i];
    }
    return sum / PROBE_COUNT;
}

/* Allocates the inverse, and fills it in at the Schur complement's entries. */
void semidefinite_take_inverse(Semidefinite *matrix, const double *inverse);

#endif
