/* The Schur complement of a sparse factorization, a row at a time so that it is never held dense.
 */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/sparse_state.h"

#include <stdlib.h>

/* One of its rows in the making, by place in the order of elimination. */
typedef struct {
    double *value;
    bool *is_set;
    size_t first; /* none before it is set */
} RowSum;

/* The pivots' columns of L, each in a list for the next kept row that it has an entry in. */
typedef struct {
    int *head; /* by row; -1 ends a list */
    int *next; /* the rest are by column */
    int *first;
    int *at;
} Waiting;

static void add_to_row(RowSum *sum, size_t column, double value)
{
    sum->value[column] += value;
    sum->is_set[column] = true;
    sum->first = column < sum->first ? column : sum->first;
}

/* Adds a multiple of L's entries from `begin` to `end`. This is where the time goes. */
static void add_run(RowSum *sum, const Columns *lower, int begin, int end, double multiple)
{
    const int *rows = lower->row;
    const double *values = lower->value;
    double *value = sum->value;
    bool *is_set = sum->is_set;
    for (int k = begin; k < end; k++) {
        value[rows[k]] += multiple * values[k];
        is_set[rows[k]] = true;
    }
    sum->first = (size_t)rows[begin] < sum->first ? (size_t)rows[begin] : sum->first;
}

static void wait_at(Waiting *waiting, const Columns *lower, int column, int at)
{
    if (at < lower->start[column + 1]) {
        waiting->at[column] = at;
        waiting->next[column] = waiting->head[lower->row[at]];
        waiting->head[lower->row[at]] = column;
    }
}

static void sum_row(const SparseFactor *factor, size_t row, Waiting *waiting, RowSum *sum)
{
    const Columns *lower = &factor->lower;
    for (int k = factor->upper.start[row]; k < factor->upper.start[row + 1]; k++) {
        size_t column = (size_t)factor->upper.row[k];
        if (column >= factor->pivots && column < row) {
            add_to_row(sum, column, factor->upper.value[k]);
        }
    }
    while (waiting->head[row] >= 0) {
        int j = waiting->head[row];
        int at = waiting->at[j];
        add_run(sum, lower, waiting->first[j], at, -lower->value[at] * factor->diagonal[j]);
        waiting->head[row] = waiting->next[j];
        wait_at(waiting, lower, j, at + 1);
    }
    for (size_t r = 0; r < factor->low_rank->count; r++) {
        const OuterProduct *product = &factor->low_rank->products[r];
        double scaled = product->kept_weight * product->solved[row];
        for (size_t column = factor->pivots; scaled != 0 && column < row; column++) {
            if (product->solved[column] != 0) {
                add_to_row(sum, column, scaled * product->solved[column]);
            }
        }
    }
    add_to_row(sum, row, factor->whole_diagonal[row]);
}

/* Moves the row to the end of the complement, and leaves the sum empty. */
static void take_row(RowSum *sum, size_t row, size_t pivots, Complement *complement)
{
    size_t count = complement->count;
    complement_resize(complement, count + row + 1 - sum->first);
    for (size_t column = sum->first; column <= row; column++) {
        if (sum->is_set[column]) {
            complement->places[count] = (uint32_t)(triangle_size(row - pivots) + column - pivots);
            complement->values[count++] = sum->value[column];
            sum->value[column] = 0;
            sum->is_set[column] = false;
        }
    }
    complement->count = count;
    sum->first = SIZE_MAX;
}

void sparse_complement(const SparseFactor *factor, Complement *complement)
{
    size_t pivots = factor->pivots;
    RowSum sum = {vector_new(factor->size, 0), memory_new(factor->size, sizeof(bool)), SIZE_MAX};
    Waiting waiting = {memory_new(factor->size, sizeof(int)), memory_new(pivots, sizeof(int)),
                       memory_new(pivots, sizeof(int)), memory_new(pivots, sizeof(int))};
    for (size_t row = pivots; row < factor->size; row++) {
        waiting.head[row] = -1;
    }
    for (size_t j = 0; j < pivots; j++) {
        waiting.first[j] = first_kept(factor, j);
        wait_at(&waiting, &factor->lower, (int)j, waiting.first[j]);
    }
    complement->count = 0;
    for (size_t row = pivots; row < factor->size; row++) {
        sum_row(factor, row, &waiting, &sum);
        take_row(&sum, row, pivots, complement);
    }
    free(sum.value);
    free(sum.is_set);
    free(waiting.head);
    free(waiting.next);
    free(waiting.first);
    free(waiting.at);
}
