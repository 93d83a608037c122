#include "linalg/columns.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

Columns columns_arrange(EntryList list, const int *order, int *slot)
{
    Columns upper = {memory_new(list.size + 1, sizeof(int)), memory_new(list.count, sizeof(int)),
                     NULL};
    int *place = memory_new(list.size, sizeof *place);
    int *next = memory_new(list.size, sizeof *next);
    for (size_t k = 0; k < list.size; k++) {
        place[order[k]] = (int)k;
    }
    for (size_t i = 0; i < list.count; i++) {
        int a = place[list.entries[i].row];
        int b = place[list.entries[i].column];
        next[a > b ? a : b]++;
    }
    for (size_t k = 0; k < list.size; k++) {
        upper.start[k + 1] = upper.start[k] + next[k];
        next[k] = upper.start[k];
    }
    for (size_t i = 0; i < list.count; i++) {
        int a = place[list.entries[i].row];
        int b = place[list.entries[i].column];
        int at = next[a > b ? a : b]++;
        upper.row[at] = a > b ? b : a;
        if (slot != NULL) {
            slot[i] = at;
        }
    }
    free(place);
    free(next);
    return upper;
}

void columns_free(Columns *columns)
{
    free(columns->start);
    free(columns->row);
    free(columns->value);
}

/* A row of L has an entry at every pivot on the way up the tree from one of its own. */
static size_t count_row(const Columns *upper, int pivots, int row, int *seen_by, int *parent,
                        int *count)
{
    size_t entries = 0;
    for (int k = upper->start[row]; k < upper->start[row + 1]; k++) {
        for (int j = upper->row[k]; j >= 0 && j < pivots && seen_by[j] != row; j = parent[j]) {
            if (parent[j] < 0 && row < pivots) {
                parent[j] = row;
            }
            seen_by[j] = row;
            count[j]++;
            entries++;
        }
    }
    return entries;
}

bool columns_count_fill(const Columns *upper, size_t pivots, size_t rows, int *parent, int *count)
{
    /* So many entries cost the highest even if they are spread evenly. */
    size_t most = (size_t)sqrt(2 * HIGHEST_SPARSE_COST * (double)pivots);
    int *seen_by = memory_new(pivots, sizeof *seen_by);
    for (size_t j = 0; j < pivots; j++) {
        seen_by[j] = (int)j;
        parent[j] = -1;
        count[j] = 0;
    }
    size_t entries = 0;
    for (size_t row = 0; row < rows && entries <= most; row++) {
        entries += count_row(upper, (int)pivots, (int)row, seen_by, parent, count);
    }
    free(seen_by);
    return entries <= most;
}
