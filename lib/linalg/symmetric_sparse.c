/* L D L' through SuiteSparse, with the pivots in a fill-reducing order and the kept unknowns last.
 * Indices are int because its functions want them so. */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/symmetric_forms.h"

#include <math.h>
#include <stdlib.h>
#include <suitesparse/camd.h>
#include <suitesparse/ldl.h>

/* LDL cannot stop after the pivots. With this on the kept diagonal it runs on harmlessly, and the
 * pivots' columns are all that is read. */
static const double STAND_IN = 1e100;

/* Compressed columns. */
typedef struct {
    int *start;
    int *row;
    double *value;
} Columns;

struct SparseFactor {
    size_t size;
    size_t pivots;
    size_t entry_count;
    int *order; /* the unknown at each place */
    int *slot;  /* of each entry in `upper` */
    Columns upper;
    Columns lower; /* L, without its unit diagonal */
    double *diagonal;
    bool *is_pinned; /* by unknown */
    double cost;
    int *parent; /* these five are LDL's to use */
    int *filled;
    int *pattern;
    int *flag;
    double *work;
};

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

static void choose_order(SparseFactor *factor, const MatrixEntry *entries)
{
    int *place = memory_new(factor->size, sizeof *place);
    int *is_kept = memory_new(factor->size, sizeof *is_kept);
    for (size_t j = 0; j < factor->size; j++) {
        place[j] = (int)j;
        is_kept[j] = j >= factor->pivots;
    }
    arrange(factor, entries, place);
    /* CAMD's special care of dense rows would move them behind the kept unknowns. */
    double control[CAMD_CONTROL];
    camd_defaults(control);
    control[CAMD_DENSE] = -1;
    bool is_ordered = camd_order((int)factor->size, factor->upper.start, factor->upper.row,
                                 factor->order, control, NULL, is_kept) >= CAMD_OK;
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
}

SparseFactor *sparse_new(size_t size, size_t pivots, const MatrixEntry *entries, size_t count)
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
        .parent = memory_new(size, sizeof(int)),
        .filled = memory_new(size, sizeof(int)),
        .pattern = memory_new(size, sizeof(int)),
        .flag = memory_new(size, sizeof(int)),
        .work = vector_new(size, 0),
    };
    choose_order(factor, entries);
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

bool sparse_factor(SparseFactor *factor, const MatrixEntry *entries, const double *shift)
{
    Columns *lower = &factor->lower;
    if (lower->row == NULL) {
        lower->row = memory_new((size_t)lower->start[factor->size], sizeof(int));
        lower->value = vector_new((size_t)lower->start[factor->size], 0);
    }
    load_values(factor, entries, shift);
    int size = (int)factor->size;
    bool is_definite =
        ldl_numeric(size, factor->upper.start, factor->upper.row, factor->upper.value, lower->start,
                    factor->parent, factor->filled, lower->row, lower->value, factor->diagonal,
                    factor->work, factor->pattern, factor->flag, NULL, NULL) == size;
    for (size_t j = 0; j < factor->pivots; j++) {
        is_definite = is_definite && factor->diagonal[j] > 0 && isfinite(factor->diagonal[j]);
    }
    return is_definite;
}

void sparse_complement(const SparseFactor *factor, const MatrixEntry *entries, double *triangle)
{
    size_t pivots = factor->pivots;
    const Columns *lower = &factor->lower;
    vector_fill(triangle, 0, triangle_size(factor->size - pivots));
    for (const MatrixEntry *entry = entries; entry < entries + factor->entry_count; entry++) {
        if (entry->column >= pivots) {
            triangle[triangle_size(entry->row - pivots) + entry->column - pivots] = entry->value;
        }
    }
    for (size_t j = 0; j < pivots; j++) {
        int first = lower->start[j + 1]; /* rows rise, so the kept ones are at the end */
        while (first > lower->start[j] && (size_t)lower->row[first - 1] >= pivots) {
            first--;
        }
        for (int a = first; a < lower->start[j + 1]; a++) {
            double *row = &triangle[triangle_size((size_t)lower->row[a] - pivots)];
            double scaled = lower->value[a] * factor->diagonal[j];
            for (int b = first; b <= a; b++) {
                row[(size_t)lower->row[b] - pivots] -= scaled * lower->value[b];
            }
        }
    }
}

/* The head of a reduced vector is in the order of elimination. */
void sparse_reduce(SparseFactor *factor, double *vector)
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

void sparse_recover(SparseFactor *factor, double *vector)
{
    const Columns *lower = &factor->lower;
    for (size_t j = factor->pivots; j-- > 0;) {
        double value = vector[j] / factor->diagonal[j];
        for (int k = lower->start[j]; k < lower->start[j + 1]; k++) {
            value -= lower->value[k] * vector[lower->row[k]];
        }
        vector[j] = value;
        factor->work[factor->order[j]] = value;
    }
    vector_copy(vector, factor->work, factor->pivots);
}
