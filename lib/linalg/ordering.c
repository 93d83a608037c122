#include "linalg/ordering.h"

#include "base/memory.h"
#include "base/vector.h"
#include "linalg/complement.h"

#include <math.h>
#include <stdlib.h>
#include <suitesparse/camd.h>

/* A delayed pivot is work for the receiver, and shows it more of the problem. So a subtree is
 * eliminated even if that sends twice the entries, and none is delayed unless it saves three
 * quarters of a complement that is larger than a full one on 200 unknowns. */
static const double EARLY_PREFERENCE = 2;
static const double LEAST_DELAY_GAIN = 4;
enum { ALWAYS_ELIMINATED_BORDER = 200 };

Ordering ordering_new(EntryList list, size_t first_kept, size_t kept)
{
    int *order = memory_new(list.size, sizeof *order);
    int *is_kept = memory_new(list.size, sizeof *is_kept);
    for (size_t j = 0; j < list.size; j++) {
        order[j] = (int)j;
        is_kept[j] = j >= first_kept && j < first_kept + kept;
    }
    Columns upper = columns_arrange(list, order, NULL);
    /* CAMD writes out of bounds if its only unknown is kept. */
    bool is_ordered = list.size - kept > 1 && camd_order((int)list.size, upper.start, upper.row,
                                                         order, NULL, NULL, is_kept) >= CAMD_OK;
    /* CAMD sets dense rows aside, or each would take quadratic time. That may put a pivot behind
     * the kept unknowns, so only the order among the pivots is used. */
    size_t pivots = 0;
    for (size_t k = 0; k < list.size; k++) {
        int unknown = is_ordered ? order[k] : (int)k;
        if (!is_kept[unknown]) {
            order[pivots++] = unknown;
        }
    }
    for (size_t k = 0; k < kept; k++) {
        order[pivots + k] = (int)(first_kept + k);
    }
    columns_free(&upper);
    free(is_kept);
    return (Ordering){.order = order, .early = pivots, .sent = (double)triangle_size(kept)};
}

/* The pivots' elimination tree, by place. Eliminating a subtree joins all the unknowns in its top
 * column of L into a clique, which takes the place of the entries in its columns. */
typedef struct {
    size_t pivots;
    int *parent;
    int *inner;  /* entries of L's column in the pivots' rows */
    int *border; /* and in the kept rows */
    double *own; /* entries of the matrix in the column */
    double kept_entries;
} Forest;

static double clique(const Forest *forest, size_t j)
{
    return (double)triangle_size((size_t)forest->inner[j] + (size_t)forest->border[j]);
}

static void count_own_entries(Forest *forest, const Columns *upper, size_t size)
{
    for (int k = 0; k < upper->start[size]; k++) {
        size_t j = (size_t)upper->row[k];
        *(j < forest->pivots ? &forest->own[j] : &forest->kept_entries) += 1;
    }
}

/* Counts no further than `most`. A pivot's ancestors have all its kept rows, so they reach that
 * first. */
static void count_border(Forest *forest, const Columns *upper, size_t size, int most)
{
    int pivots = (int)forest->pivots;
    int *seen_by = memory_new(forest->pivots, sizeof *seen_by);
    for (int row = pivots; row < (int)size; row++) {
        for (int k = upper->start[row]; k < upper->start[row + 1]; k++) {
            int j = upper->row[k];
            for (; j >= 0 && j < pivots && seen_by[j] != row && forest->border[j] < most;
                 j = forest->parent[j]) {
                seen_by[j] = row;
                forest->border[j]++;
            }
        }
    }
    free(seen_by);
}

/* Returns the entries that are then sent, as if no cliques overlapped. */
static double choose_delayed(const Forest *forest, bool *is_delayed)
{
    double *fewest = vector_clone(forest->own, forest->pivots); /* that a subtree can send */
    for (size_t j = 0; j < forest->pivots; j++) {
        fewest[j] = lesser(fewest[j], clique(forest, j));
        if (forest->parent[j] >= 0) {
            fewest[forest->parent[j]] += fewest[j];
        }
    }
    double sent = forest->kept_entries;
    for (size_t j = forest->pivots; j-- > 0;) {
        if (forest->parent[j] < 0 || is_delayed[forest->parent[j]]) {
            is_delayed[j] = clique(forest, j) > EARLY_PREFERENCE * fewest[j];
            sent += is_delayed[j] ? forest->own[j] : clique(forest, j);
        }
    }
    free(fewest);
    return sent;
}

static double sent_without_delay(const Forest *forest, int most_border)
{
    double sent = forest->kept_entries;
    for (size_t j = 0; j < forest->pivots; j++) {
        if (forest->parent[j] < 0) {
            sent += forest->border[j] < most_border ? clique(forest, j) : INFINITY;
        }
    }
    return sent;
}

/* Children still come before their parents, so the fill stays the same. */
static void move_delayed_back(Ordering *ordering, const Forest *forest, const bool *is_delayed)
{
    int *delayed = memory_new(forest->pivots, sizeof *delayed);
    ordering->early = 0;
    for (size_t j = 0; j < forest->pivots; j++) {
        if (is_delayed[j]) {
            delayed[ordering->delayed++] = ordering->order[j];
            ordering->delayed_cost += column_cost(forest->inner[j]);
        } else {
            ordering->order[ordering->early++] = ordering->order[j];
        }
    }
    for (size_t k = 0; k < ordering->delayed; k++) {
        ordering->order[ordering->early + k] = delayed[k];
    }
    free(delayed);
}

static void delay_if_it_pays(Ordering *ordering, Forest *forest, const Columns *upper, size_t size)
{
    /* A wider clique than this has more entries than it could replace. */
    int most_border = 1 + (int)sqrt(2 * EARLY_PREFERENCE * upper->start[size]);
    count_own_entries(forest, upper, size);
    count_border(forest, upper, size, most_border);
    ordering->sent = lesser(ordering->sent, sent_without_delay(forest, most_border));
    bool *is_delayed = memory_new(forest->pivots, sizeof *is_delayed);
    double sent = choose_delayed(forest, is_delayed);
    if (ordering->sent >
        larger(LEAST_DELAY_GAIN * sent, (double)triangle_size(ALWAYS_ELIMINATED_BORDER))) {
        ordering->sent = sent;
        move_delayed_back(ordering, forest, is_delayed);
    }
    free(is_delayed);
}

void ordering_delay(Ordering *ordering, EntryList list)
{
    size_t pivots = ordering->early;
    if (list.size - pivots <= ALWAYS_ELIMINATED_BORDER) {
        return;
    }
    Columns upper = columns_arrange(list, ordering->order, NULL);
    Forest forest = {.pivots = pivots,
                     .parent = memory_new(pivots, sizeof(int)),
                     .inner = memory_new(pivots, sizeof(int)),
                     .border = memory_new(pivots, sizeof(int)),
                     .own = vector_new(pivots, 0)};
    if (columns_count_fill(&upper, pivots, pivots, forest.parent, forest.inner)) {
        delay_if_it_pays(ordering, &forest, &upper, list.size);
    }
    columns_free(&upper);
    free(forest.parent);
    free(forest.inner);
    free(forest.border);
    free(forest.own);
}
