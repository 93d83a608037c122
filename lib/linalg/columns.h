/* Sparse matrices by columns, and the fill of their factors. Indices are int because SuiteSparse
 * wants them so. */
#ifndef ASYMM_LINALG_COLUMNS_H
#define ASYMM_LINALG_COLUMNS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* An entry of the lower triangle. */
typedef struct {
    uint32_t row;
    uint32_t column;
    double value;
} MatrixEntry;

typedef struct {
    size_t size;
    const MatrixEntry *entries;
    size_t count;
} EntryList;

typedef struct {
    int *start;
    int *row;
    double *value;
} Columns;

/* Multiplications in the dearest factorization that is tried: about twenty seconds. */
static const double HIGHEST_SPARSE_COST = 2e10;

/* The pattern of the upper triangle, with unknown order[k] in place k. Unless it is NULL, `slot`
 * gets each entry's index. */
Columns columns_arrange(EntryList list, const int *order, int *slot);
void columns_free(Columns *columns);

/* Eliminates the first `pivots` in thought, and looks at the first `rows` rows of L. For each
 * pivot it gives the parent in their elimination tree, or -1, and the entries below the diagonal.
 * Gives up, and returns false, once they show a cost above the highest. */
bool columns_count_fill(const Columns *upper, size_t pivots, size_t rows, int *parent, int *count);

/* Multiplications to eliminate a pivot with so many entries below it. */
static inline double column_cost(int count)
{
    return 0.5 * count * (count + 3.0);
}

#endif
