#include "linalg/partial.h"

#include "base/memory.h"
#include "base/vector.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <suitesparse/ldl.h>

/* Outer products may make up for a negative pivot of the sparse part, but the sum cancels. Past
 * this ratio too few digits are left, and the factorization fails. */
static const double MOST_CANCELLATION = 1e8;

Partial *partial_new(EntryList list, int *order, size_t pivots, LowRank *low_rank)
{
    size_t size = list.size;
    Partial *factor = memory_new(1, sizeof *factor);
    *factor = (Partial){
        .size = size,
        .pivots = pivots,
        .order = order,
        .slot = memory_new(list.count, sizeof(int)),
        .diagonal_slot = memory_new(size, sizeof(int)),
        .is_pinned = memory_new(size, sizeof(bool)),
        .lower = {.start = memory_new(pivots + 1, sizeof(int))},
        .diagonal = vector_new(size, 0),
        .border = {.size = size - pivots},
        .low_rank = low_rank,
        .whole_diagonal = vector_new(size, 0),
        .solution = vector_new(size, 0),
        .parent = memory_new(pivots, sizeof(int)),
        .filled = memory_new(pivots, sizeof(int)),
        .pattern = memory_new(pivots, sizeof(int)),
        .flag = memory_new(size, sizeof(int)),
        .work = vector_new(size, 0),
    };
    low_rank->pivots = pivots;
    factor->upper = columns_arrange(list, order, factor->slot);
    for (size_t i = 0; i < list.count; i++) {
        if (list.entries[i].row == list.entries[i].column) {
            factor->diagonal_slot[list.entries[i].row] = factor->slot[i];
        }
    }
    if (!columns_count_fill(&factor->upper, pivots, size, factor->parent, factor->filled)) {
        factor->cost = INFINITY;
        return factor;
    }
    for (size_t j = 0; j < pivots; j++) {
        factor->lower.start[j + 1] = factor->lower.start[j] + factor->filled[j];
        factor->cost += column_cost(factor->filled[j]);
    }
    return factor;
}

void partial_shorten(Partial *factor, size_t pivots)
{
    assert(pivots <= factor->pivots && factor->lower.row == NULL);
    factor->pivots = pivots;
    factor->low_rank->pivots = pivots;
    factor->border.size = factor->size - pivots;
    factor->cost = 0;
    for (size_t j = 0; j < pivots; j++) {
        factor->parent[j] = factor->parent[j] < (int)pivots ? factor->parent[j] : -1;
        factor->cost += column_cost(factor->filled[j]);
    }
}

void partial_free(Partial *factor)
{
    if (factor == NULL) {
        return;
    }
    free(factor->order);
    free(factor->slot);
    free(factor->diagonal_slot);
    free(factor->is_pinned);
    columns_free(&factor->upper);
    columns_free(&factor->lower);
    free(factor->diagonal);
    complement_free(&factor->border);
    free(factor->whole_diagonal);
    free(factor->solution);
    free(factor->parent);
    free(factor->filled);
    free(factor->pattern);
    free(factor->flag);
    free(factor->work);
    free(factor);
}

static void load_values(Partial *factor, EntryList list, const double *shift)
{
    for (size_t j = 0; j < factor->size; j++) {
        factor->is_pinned[j] = isinf(shift[j]);
    }
    for (size_t i = 0; i < list.count; i++) {
        const MatrixEntry *entry = &list.entries[i];
        bool is_cut = factor->is_pinned[entry->row] || factor->is_pinned[entry->column];
        factor->upper.value[factor->slot[i]] = is_cut ? 0 : entry->value;
    }
    for (size_t j = 0; j < factor->size; j++) {
        factor->upper.value[factor->diagonal_slot[j]] += factor->is_pinned[j] ? 1 : shift[j];
    }
}

/* LDL appends to the columns of L, and so leaves the room for the border's rows empty. */
static bool factor_pivots(Partial *factor)
{
    Columns *lower = &factor->lower;
    int pivots = (int)factor->pivots;
    return ldl_numeric(pivots, factor->upper.start, factor->upper.row, factor->upper.value,
                       lower->start, factor->parent, factor->filled, lower->row, lower->value,
                       factor->diagonal, factor->work, factor->pattern, factor->flag, NULL,
                       NULL) == pivots;
}

/* LDL stops at a pivot of exactly 0, such as that of t in `sum(x) == t`, though the outer products
 * may make up for it. This moves the diagonal by no more than rounding would. */
static void nudge_diagonal(Partial *factor)
{
    const LowRank *low_rank = factor->low_rank;
    for (size_t k = 0; k < factor->pivots; k++) {
        int j = factor->order[k];
        double outer = 0;
        for (size_t r = 0; r < low_rank->count; r++) {
            const OuterProduct *product = &low_rank->products[r];
            outer += fabs(product->weight) * product->vector[j] * product->vector[j];
        }
        double *entry = &factor->upper.value[factor->diagonal_slot[j]];
        *entry += DBL_EPSILON * (*entry != 0 ? fabs(*entry) : DBL_EPSILON * outer);
    }
}

static void solve_with_lower(const Partial *factor, const double *vector, double *solved)
{
    const Columns *lower = &factor->lower;
    for (size_t j = 0; j < factor->size; j++) {
        solved[j] = factor->is_pinned[factor->order[j]] ? 0 : vector[factor->order[j]];
    }
    for (size_t j = 0; j < factor->pivots; j++) {
        double value = solved[j];
        for (int k = lower->start[j]; k < lower->start[j + 1]; k++) {
            solved[lower->row[k]] -= lower->value[k] * value;
        }
    }
}

/* Returns false if that lost too many digits. */
static bool factor_low_rank(Partial *factor)
{
    LowRank *low_rank = factor->low_rank;
    for (size_t r = 0; r < low_rank->count; r++) {
        solve_with_lower(factor, low_rank->products[r].vector, low_rank->products[r].solved);
    }
    vector_copy(factor->whole_diagonal, factor->diagonal, factor->size);
    low_rank_factor(low_rank, factor->whole_diagonal);
    for (size_t j = 0; low_rank->count > 0 && j < factor->size; j++) {
        double entry = factor->upper.value[factor->diagonal_slot[factor->order[j]]];
        if (-factor->diagonal[j] >
            MOST_CANCELLATION * (fabs(factor->whole_diagonal[j]) + fabs(entry))) {
            return false;
        }
    }
    return true;
}

static bool is_positive(const double *diagonal, size_t count)
{
    for (size_t j = 0; j < count; j++) {
        if (!(diagonal[j] > 0 && isfinite(diagonal[j]))) {
            return false;
        }
    }
    return true;
}

bool partial_factor(Partial *factor, EntryList list, const double *shift)
{
    assert(isfinite(factor->cost));
    Columns *lower = &factor->lower;
    if (lower->row == NULL) {
        factor->upper.value = vector_new(list.count, 0);
        lower->row = memory_new((size_t)lower->start[factor->pivots], sizeof(int));
        lower->value = vector_new((size_t)lower->start[factor->pivots], 0);
    }
    load_values(factor, list, shift);
    bool has_products = factor->low_rank->count > 0;
    bool is_factored = factor_pivots(factor);
    if (!is_factored && has_products) {
        nudge_diagonal(factor);
        is_factored = factor_pivots(factor);
    }
    if (!is_factored || (!has_products && !is_positive(factor->diagonal, factor->pivots))) {
        return false;
    }
    partial_factor_border(factor);
    return factor_low_rank(factor) && is_positive(factor->whole_diagonal, factor->pivots);
}

double *partial_forward(Partial *factor, const double *vector)
{
    solve_with_lower(factor, vector, factor->solution);
    low_rank_forward(factor->low_rank, factor->solution);
    return &factor->solution[factor->pivots];
}

void partial_backward(Partial *factor, double *vector)
{
    const Columns *lower = &factor->lower;
    double *solution = factor->solution;
    for (size_t j = 0; j < factor->pivots; j++) {
        solution[j] /= factor->whole_diagonal[j];
    }
    low_rank_backward(factor->low_rank, solution);
    for (size_t j = factor->pivots; j-- > 0;) {
        double value = solution[j];
        for (int k = lower->start[j]; k < lower->start[j + 1]; k++) {
            value -= lower->value[k] * solution[lower->row[k]];
        }
        solution[j] = value;
    }
    for (size_t j = 0; j < factor->size; j++) {
        vector[factor->order[j]] = solution[j];
    }
}
