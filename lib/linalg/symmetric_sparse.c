/* L D L' through SuiteSparse, with the pivots in a fill-reducing order and the kept unknowns last.
 * Indices are int because its functions want them so. */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/sparse_state.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <suitesparse/camd.h>
#include <suitesparse/ldl.h>

/* LDL cannot stop after the pivots. With this on the kept diagonal it runs on harmlessly, and the
 * pivots' columns are all that is read. */
static const double STAND_IN = 1e100;

/* Outer products may make up for a negative pivot of the sparse part, but the sum cancels. Past
 * this ratio too few digits are left, and the factorization fails. */
static const double MOST_CANCELLATION = 1e8;

/* Past this, merely counting the fill would take seconds, and no one will factor the matrix. */
static const double HOPELESS_COST = 1e12;

/* Lays the entries out as an upper triangle, with each unknown at its `place`. */
static void arrange(SparseFactor *factor, const MatrixEntry *entries, const int *place)
{
    int *start = factor->upper.start;
    int *next = factor->filled;
    for (size_t j = 0; j < factor->size; j++) {
        next[j] = 0;
    }
    for (size_t i = 0; i < factor->entry_count; i++) {
        int a = place[entries[i].row];
        int b = place[entries[i].column];
        next[a > b ? a : b]++;
    }
    for (size_t j = 0; j < factor->size; j++) {
        start[j + 1] = start[j] + next[j];
        next[j] = start[j];
    }
    for (size_t i = 0; i < factor->entry_count; i++) {
        int a = place[entries[i].row];
        int b = place[entries[i].column];
        factor->slot[i] = next[a > b ? a : b]++;
        factor->upper.row[factor->slot[i]] = a > b ? b : a;
    }
}

/* Returns an upper estimate of the multiplications in a factorization. */
static double choose_order(SparseFactor *factor, const MatrixEntry *entries)
{
    int *place = memory_new(factor->size, sizeof *place);
    int *is_kept = memory_new(factor->size, sizeof *is_kept);
    for (size_t j = 0; j < factor->size; j++) {
        place[j] = (int)j;
        is_kept[j] = j >= factor->pivots;
    }
    arrange(factor, entries, place);
    /* CAMD sets dense rows aside, or each would take quadratic time. That may put a pivot behind
     * the kept unknowns, so only the order among the pivots is used. */
    double info[CAMD_INFO] = {0};
    bool is_ordered = camd_order((int)factor->size, factor->upper.start, factor->upper.row,
                                 factor->order, NULL, info, is_kept) >= CAMD_OK;
    size_t placed = 0;
    for (size_t k = 0; k < factor->size; k++) {
        int unknown = is_ordered ? factor->order[k] : (int)k;
        if (!is_kept[unknown]) {
            place[unknown] = (int)placed++;
        }
    }
    for (size_t j = 0; j < factor->size; j++) {
        factor->order[place[j]] = (int)j;
    }
    arrange(factor, entries, place);
    free(place);
    free(is_kept);
    return info[CAMD_NMULTSUBS_LDL];
}

SparseFactor *sparse_new(size_t size, size_t pivots, const MatrixEntry *entries, size_t count,
                         LowRank *low_rank)
{
    SparseFactor *factor = memory_new(1, sizeof *factor);
    *factor = (SparseFactor){
        .size = size,
        .pivots = pivots,
        .entry_count = count,
        .order = memory_new(size, sizeof(int)),
        .slot = memory_new(count, sizeof(int)),
        .upper = {memory_new(size + 1, sizeof(int)), memory_new(count, sizeof(int)),
                  vector_new(count, 0)},
        .lower = {.start = memory_new(size + 1, sizeof(int))},
        .diagonal = vector_new(size, 0),
        .is_pinned = memory_new(size, sizeof(bool)),
        .low_rank = low_rank,
        .whole_diagonal = vector_new(size, 0),
        .parent = memory_new(size, sizeof(int)),
        .filled = memory_new(size, sizeof(int)),
        .pattern = memory_new(size, sizeof(int)),
        .flag = memory_new(size, sizeof(int)),
        .work = vector_new(size, 0),
    };
    double estimate = choose_order(factor, entries);
    if (estimate > HOPELESS_COST) {
        factor->cost = estimate;
        return factor;
    }
    ldl_symbolic((int)size, factor->upper.start, factor->upper.row, factor->lower.start,
                 factor->parent, factor->filled, factor->flag, NULL, NULL);
    for (size_t j = 0; j < size; j++) {
        factor->cost += 0.5 * factor->filled[j] * (factor->filled[j] + 3.0);
    }
    return factor;
}

static void columns_free(Columns *columns)
{
    free(columns->start);
    free(columns->row);
    free(columns->value);
}

void sparse_free(SparseFactor *factor)
{
    if (factor == NULL) {
        return;
    }
    free(factor->order);
    free(factor->slot);
    columns_free(&factor->upper);
    columns_free(&factor->lower);
    free(factor->diagonal);
    free(factor->whole_diagonal);
    free(factor->is_pinned);
    free(factor->parent);
    free(factor->filled);
    free(factor->pattern);
    free(factor->flag);
    free(factor->work);
    free(factor);
}

double sparse_cost(const SparseFactor *factor)
{
    return factor->cost;
}

static void load_values(SparseFactor *factor, const MatrixEntry *entries, const double *shift)
{
    for (size_t j = 0; j < factor->size; j++) {
        factor->is_pinned[j] = j < factor->pivots && isinf(shift[j]);
        bool is_solved = j < factor->pivots && !factor->is_pinned[j];
        factor->upper.value[factor->slot[j]] = is_solved ? entries[j].value + shift[j] : STAND_IN;
    }
    for (size_t i = factor->size; i < factor->entry_count; i++) {
        bool is_cut = factor->is_pinned[entries[i].row] || factor->is_pinned[entries[i].column];
        factor->upper.value[factor->slot[i]] = is_cut ? 0 : entries[i].value;
    }
}

static bool factor_sparse_part(SparseFactor *factor)
{
    Columns *lower = &factor->lower;
    int size = (int)factor->size;
    return ldl_numeric(size, factor->upper.start, factor->upper.row, factor->upper.value,
                       lower->start, factor->parent, factor->filled, lower->row, lower->value,
                       factor->diagonal, factor->work, factor->pattern, factor->flag, NULL,
                       NULL) == size;
}

/* LDL stops at a pivot of exactly 0, such as that of t in `sum(x) == t`, though the outer products
 * may make up for it. This moves the diagonal by no more than rounding would. */
static void nudge_diagonal(SparseFactor *factor)
{
    const LowRank *low_rank = factor->low_rank;
    for (size_t j = 0; j < factor->pivots; j++) {
        double outer = 0;
        for (size_t r = 0; r < low_rank->count; r++) {
            const OuterProduct *product = &low_rank->products[r];
            outer += product->weight * product->vector[j] * product->vector[j];
        }
        double *entry = &factor->upper.value[factor->slot[j]];
        *entry += DBL_EPSILON * (*entry != 0 ? fabs(*entry) : DBL_EPSILON * outer);
    }
}

/* Solves with L, and leaves the head in the order of elimination. */
static void forward(SparseFactor *factor, double *vector)
{
    const Columns *lower = &factor->lower;
    vector_copy(factor->work, vector, factor->pivots);
    for (size_t j = 0; j < factor->pivots; j++) {
        vector[j] = factor->is_pinned[factor->order[j]] ? 0 : factor->work[factor->order[j]];
    }
    for (size_t j = 0; j < factor->pivots; j++) {
        for (int k = lower->start[j]; k < lower->start[j + 1]; k++) {
            vector[lower->row[k]] -= lower->value[k] * vector[j];
        }
    }
}

/* Replaces the stand-ins in D by the diagonal of the sparse part's Schur complement. */
static void find_kept_diagonal(SparseFactor *factor, const MatrixEntry *entries)
{
    const Columns *lower = &factor->lower;
    for (size_t j = factor->pivots; j < factor->size; j++) {
        factor->diagonal[j] = entries[j].value;
    }
    for (size_t j = 0; j < factor->pivots; j++) {
        for (int k = first_kept(factor, j); k < lower->start[j + 1]; k++) {
            factor->diagonal[lower->row[k]] -=
                lower->value[k] * factor->diagonal[j] * lower->value[k];
        }
    }
}

/* Returns false if that lost too many digits. */
static bool factor_low_rank(SparseFactor *factor, const MatrixEntry *entries)
{
    LowRank *low_rank = factor->low_rank;
    for (size_t r = 0; r < low_rank->count; r++) {
        vector_copy(low_rank->products[r].solved, low_rank->products[r].vector, factor->size);
        forward(factor, low_rank->products[r].solved);
    }
    find_kept_diagonal(factor, entries);
    vector_copy(factor->whole_diagonal, factor->diagonal, factor->size);
    low_rank_factor(low_rank, factor->whole_diagonal);
    for (size_t j = 0; low_rank->count > 0 && j < factor->size; j++) {
        double size = fabs(factor->whole_diagonal[j]) + fabs(entries[factor->order[j]].value);
        if (-factor->diagonal[j] > MOST_CANCELLATION * size) {
            return false;
        }
    }
    return true;
}

bool sparse_factor(SparseFactor *factor, const MatrixEntry *entries, const double *shift)
{
    Columns *lower = &factor->lower;
    if (lower->row == NULL) {
        lower->row = memory_new((size_t)lower->start[factor->size], sizeof(int));
        lower->value = vector_new((size_t)lower->start[factor->size], 0);
    }
    load_values(factor, entries, shift);
    bool is_definite = factor_sparse_part(factor);
    if (!is_definite && factor->low_rank->count > 0) {
        nudge_diagonal(factor);
        is_definite = factor_sparse_part(factor);
    }
    is_definite = is_definite && factor_low_rank(factor, entries);
    for (size_t j = 0; is_definite && j < factor->pivots; j++) {
        is_definite = factor->whole_diagonal[j] > 0 && isfinite(factor->whole_diagonal[j]);
    }
    return is_definite;
}

void sparse_reduce(SparseFactor *factor, double *vector)
{
    forward(factor, vector);
    low_rank_forward(factor->low_rank, vector);
}

void sparse_recover(SparseFactor *factor, double *vector)
{
    const Columns *lower = &factor->lower;
    for (size_t j = 0; j < factor->pivots; j++) {
        vector[j] /= factor->whole_diagonal[j];
    }
    low_rank_backward(factor->low_rank, vector);
    for (size_t j = factor->pivots; j-- > 0;) {
        double value = vector[j];
        for (int k = lower->start[j]; k < lower->start[j + 1]; k++) {
            value -= lower->value[k] * vector[lower->row[k]];
        }
        vector[j] = value;
        factor->work[factor->order[j]] = value;
    }
    vector_copy(vector, factor->work, factor->pivots);
}
