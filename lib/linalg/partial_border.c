/* The border of a partial factorization, a row at a time so that it is never held dense. */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/partial.h"

#include <stdlib.h>

/* An outer product with more elements than this in the border stays a product. */
enum { LONGEST_FOLDED_PRODUCT = 200 };
/* Sorting an entry takes as long as looking at this many flags. */
enum { SORTING_STEPS = 64 };

/* Lists the pivots that have an entry in this row of L, children first, at the end of `pattern`.
 * Returns where the list begins. */
static size_t find_pivots(Partial *factor, int row)
{
    int *pattern = factor->pattern;
    size_t first = factor->pivots;
    for (int k = factor->upper.start[row]; k < factor->upper.start[row + 1]; k++) {
        size_t length = 0;
        for (int j = factor->upper.row[k];
             j >= 0 && j < (int)factor->pivots && factor->flag[j] != row; j = factor->parent[j]) {
            factor->flag[j] = row;
            pattern[length++] = j;
        }
        while (length > 0) {
            pattern[--first] = pattern[--length];
        }
    }
    return first;
}

/* Leaves the row of the Schur complement in `work`. This is where the time goes. */
static void eliminate_row(Partial *factor, int row, size_t first)
{
    double *work = factor->work;
    int *rows = factor->lower.row;
    double *values = factor->lower.value;
    for (int k = factor->upper.start[row]; k < factor->upper.start[row + 1]; k++) {
        work[factor->upper.row[k]] = factor->upper.value[k];
    }
    for (size_t i = first; i < factor->pivots; i++) {
        int j = factor->pattern[i];
        double entry = work[j];
        int last = factor->lower.start[j] + factor->filled[j]++;
        work[j] = 0;
        rows[last] = row;
        values[last] = entry / factor->diagonal[j];
        for (int k = factor->lower.start[j]; k <= last; k++) {
            work[rows[k]] -= values[k] * entry;
        }
    }
}

/* The flag of a border column that has a place in this row. */
static int mark_of(int row)
{
    return -1 - row;
}

static void note_places(Partial *factor, int row, const int *columns, int count)
{
    Complement *border = &factor->border;
    int pivots = (int)factor->pivots;
    for (int k = 0; k < count; k++) {
        if (columns[k] >= pivots && factor->flag[columns[k]] != mark_of(row)) {
            factor->flag[columns[k]] = mark_of(row);
            complement_resize(border, border->count + 1);
            border->places[border->count - 1] =
                (EntryPlace){(uint32_t)(row - pivots), (uint32_t)(columns[k] - pivots)};
        }
    }
}

static int compare_columns(const void *a, const void *b)
{
    const EntryPlace *first = a;
    const EntryPlace *second = b;
    return (first->column > second->column) - (first->column < second->column);
}

static void sort_places(const Partial *factor, int row, EntryPlace *places, size_t count)
{
    if (count * SORTING_STEPS < (size_t)row - factor->pivots) {
        qsort(places, count, sizeof *places, compare_columns);
        return;
    }
    for (size_t column = factor->pivots, i = 0; i < count; column++) {
        if (factor->flag[column] == mark_of(row)) {
            places[i++].column = (uint32_t)(column - factor->pivots);
        }
    }
}

/* A root of the elimination tree has all the border's rows that its descendants have. */
static void find_places(Partial *factor, int row, size_t first)
{
    const Columns *upper = &factor->upper;
    size_t begin = factor->border.count;
    note_places(factor, row, &upper->row[upper->start[row]],
                upper->start[row + 1] - upper->start[row]);
    for (size_t i = first; i < factor->pivots; i++) {
        int j = factor->pattern[i];
        if (factor->parent[j] < 0) {
            note_places(factor, row, &factor->lower.row[factor->lower.start[j]], factor->filled[j]);
        }
    }
    sort_places(factor, row, &factor->border.places[begin], factor->border.count - begin);
}

void partial_factor_border(Partial *factor)
{
    Complement *border = &factor->border;
    double *sums = &factor->work[factor->pivots];
    bool has_places = border->count > 0;
    size_t i = 0;
    for (size_t row = 0; row < border->size; row++) {
        int place = (int)(factor->pivots + row);
        size_t first = find_pivots(factor, place);
        eliminate_row(factor, place, first);
        if (!has_places) {
            find_places(factor, place, first);
        }
        factor->diagonal[place] = sums[row];
        for (; i < border->count && border->places[i].row == row; i++) {
            border->values[i] = sums[border->places[i].column];
            sums[border->places[i].column] = 0;
        }
    }
}

/* Appends the long products to the complement, and lists the short ones. Returns how many. */
static size_t sort_products(const Partial *factor, Complement *complement, size_t *folded)
{
    size_t count = 0;
    for (size_t r = 0; r < factor->low_rank->count; r++) {
        const OuterProduct *product = &factor->low_rank->products[r];
        const double *tail = &product->solved[factor->pivots];
        size_t length = 0;
        for (size_t j = 0; product->kept_weight != 0 && j < complement->size; j++) {
            length += tail[j] != 0;
        }
        if (length > LONGEST_FOLDED_PRODUCT) {
            double *copy = complement_append_product(complement);
            copy[0] = product->kept_weight;
            vector_copy(&copy[1], tail, complement->size);
        } else if (length > 0) {
            folded[count++] = r;
        }
    }
    return count;
}

/* Returns whether any of the products has an element in this row. */
static bool sum_products(const Partial *factor, const size_t *folded, size_t count, size_t row,
                         double *sums)
{
    bool has_any = false;
    for (size_t r = 0; r < count; r++) {
        const OuterProduct *product = &factor->low_rank->products[folded[r]];
        const double *tail = &product->solved[factor->pivots];
        if (tail[row] != 0) {
            vector_add_scaled(sums, product->kept_weight * tail[row], tail, row + 1);
            has_any = true;
        }
    }
    return has_any;
}

void partial_complement(const Partial *factor, Complement *complement)
{
    const Complement *border = &factor->border;
    complement_reset(complement, border->size, 0);
    size_t *folded = memory_new(factor->low_rank->count, sizeof *folded);
    size_t folded_count = sort_products(factor, complement, folded);
    double *sums = vector_new(border->size, 0);
    size_t count = 0;
    for (uint32_t row = 0, i = 0; row < border->size; row++) {
        bool has_sums = sum_products(factor, folded, folded_count, row, sums);
        complement_resize(complement, count + row + 1);
        for (uint32_t column = 0; column <= row; column++) {
            column = has_sums ? column : border->places[i].column;
            bool is_entry = border->places[i].column == column;
            if (is_entry || sums[column] != 0) {
                complement->places[count] = (EntryPlace){row, column};
                complement->values[count++] = sums[column] + (is_entry ? border->values[i++] : 0);
                sums[column] = 0;
            }
        }
    }
    complement->count = count;
    free(folded);
    free(sums);
}
