/* Collects entries in a hash table, and so learns the sparsity. Once it is known, the matrix either
 * stays sparse or becomes dense for good, whichever factors faster. */
#include "base/memory.h"
#include "base/table.h"
#include "base/vector.h"
#include "linalg/symmetric_forms.h"

#include <math.h>
#include <stdlib.h>

enum { ALWAYS_DENSE_SIZE = 48 };
/* Passes over its vector that an outer product needs for itself, in a factorization and its solves.
 */
enum { OUTER_SWEEPS = 10 };
/* LAPACK does about this many multiplications in the time that the sparse code does one. */
static const double DENSE_ADVANTAGE = 32;
/* Clearing, copying and solving, for each entry of a dense triangle. */
static const double DENSE_ENTRY_COST = 3;
/* About twenty seconds. */
static const double HIGHEST_SPARSE_COST = 2e10;

struct Symmetric {
    size_t size;
    size_t pivots;
    DenseMatrix *dense; /* if not NULL, the rest is unused */

    MatrixEntry *entries;
    size_t count;
    size_t capacity;
    Table by_place;
    /* The entries that the last assembly added to, in turn. The next one nearly always repeats
     * them, and so needs no hashing. */
    uint32_t *visited;
    size_t visit_count;
    size_t visit_capacity;
    size_t next_visit;
    LowRank low_rank;
    SparseFactor *sparse; /* NULL while the sparsity is new */
};

static void free_sparse_form(Symmetric *matrix)
{
    free(matrix->entries);
    table_free(&matrix->by_place);
    free(matrix->visited);
    sparse_free(matrix->sparse);
    low_rank_free(&matrix->low_rank);
    *matrix = (Symmetric){.size = matrix->size, .pivots = matrix->pivots, .dense = matrix->dense};
}

static void become_dense(Symmetric *matrix)
{
    matrix->dense = dense_new(matrix->size, matrix->pivots);
    for (size_t i = 0; i < matrix->count; i++) {
        const MatrixEntry *entry = &matrix->entries[i];
        dense_add(matrix->dense, entry->row, entry->column, entry->value);
    }
    for (size_t r = 0; r < matrix->low_rank.count; r++) {
        const OuterProduct *product = &matrix->low_rank.products[r];
        dense_add_outer(matrix->dense, product->weight, product->vector);
    }
    free_sparse_form(matrix);
}

static void add_entry(Symmetric *matrix, uint64_t place, MatrixEntry entry)
{
    size_t count = ++matrix->count;
    matrix->entries = memory_grow(matrix->entries, &matrix->capacity, count, sizeof entry);
    matrix->entries[count - 1] = entry;
    table_insert(&matrix->by_place, place, (uint32_t)count - 1);
    sparse_free(matrix->sparse);
    matrix->sparse = NULL;
    if (matrix->size <= DENSE_SIZE_LIMIT && count > triangle_size(matrix->size) / 2) {
        become_dense(matrix);
    }
}

void symmetric_add(Symmetric *matrix, size_t row, size_t column, double value)
{
    if (matrix->dense != NULL) {
        dense_add(matrix->dense, row, column, value);
        return;
    }
    MatrixEntry entry = {(uint32_t)(row > column ? row : column),
                         (uint32_t)(row > column ? column : row), value};
    size_t visit = matrix->next_visit++;
    if (visit == matrix->visit_count) {
        matrix->visited =
            memory_grow(matrix->visited, &matrix->visit_capacity, visit + 1, sizeof(uint32_t));
        matrix->visited[matrix->visit_count++] = 0;
    }
    uint32_t *index = &matrix->visited[visit];
    uint64_t place = (uint64_t)entry.row << 32U | entry.column;
    size_t probe = 0;
    bool is_repeat = *index < matrix->count && matrix->entries[*index].row == entry.row &&
                     matrix->entries[*index].column == entry.column;
    if (is_repeat || table_next(&matrix->by_place, place, &probe, index)) {
        matrix->entries[*index].value += value;
    } else {
        *index = (uint32_t)matrix->count;
        add_entry(matrix, place, entry);
    }
}

void symmetric_add_outer(Symmetric *matrix, double weight, const uint32_t *unknowns,
                         const double *values, size_t count)
{
    double *vector = matrix->dense != NULL ? vector_new(matrix->size, 0)
                                           : low_rank_append(&matrix->low_rank, weight);
    for (size_t k = 0; k < count; k++) {
        vector[unknowns[k]] += values[k];
    }
    if (matrix->dense != NULL) {
        dense_add_outer(matrix->dense, weight, vector);
        free(vector);
    }
}

void symmetric_add_complement(Symmetric *matrix, const Complement *complement,
                              const uint32_t *position)
{
    size_t row = 0;
    for (size_t i = 0; i < complement->count; i++) {
        while (complement->places[i] >= triangle_size(row + 1)) {
            row++;
        }
        size_t column = complement->places[i] - triangle_size(row);
        /* Two of its unknowns may be one here. */
        double mirrored = row != column && position[row] == position[column] ? 2 : 1;
        symmetric_add(matrix, position[row], position[column], mirrored * complement->values[i]);
    }
}

Symmetric *symmetric_new(size_t size, size_t pivots)
{
    Symmetric *matrix = memory_new(1, sizeof *matrix);
    *matrix = (Symmetric){.size = size, .pivots = pivots, .low_rank = {size, pivots}};
    if (size <= ALWAYS_DENSE_SIZE) {
        become_dense(matrix);
        return matrix;
    }
    matrix->entries = memory_grow(NULL, &matrix->capacity, size, sizeof(MatrixEntry));
    for (size_t j = 0; j < size; j++) {
        symmetric_add(matrix, j, j, 0);
    }
    return matrix;
}

void symmetric_free(Symmetric *matrix)
{
    if (matrix != NULL) {
        free_sparse_form(matrix);
        dense_free(matrix->dense);
        free(matrix);
    }
}

void symmetric_clear(Symmetric *matrix)
{
    matrix->next_visit = 0;
    matrix->low_rank.count = 0;
    if (matrix->dense != NULL) {
        dense_clear(matrix->dense);
    }
    for (size_t i = 0; i < matrix->count; i++) {
        matrix->entries[i].value = 0;
    }
}

double symmetric_dense_cost(size_t size)
{
    return (double)triangle_size(size) * (DENSE_ENTRY_COST + (double)size / 3 / DENSE_ADVANTAGE);
}

/* Each product is solved through all those before it, at two multiplications an unknown. */
double symmetric_outer_cost(size_t size, size_t products)
{
    return (double)size * (double)products * (double)(products + OUTER_SWEEPS);
}

double symmetric_cost(Symmetric *matrix)
{
    if (matrix->dense == NULL && matrix->sparse == NULL) {
        matrix->sparse = sparse_new(matrix->size, matrix->pivots, matrix->entries, matrix->count,
                                    &matrix->low_rank);
    }
    double dense = matrix->size <= DENSE_SIZE_LIMIT ? symmetric_dense_cost(matrix->size) : INFINITY;
    return matrix->dense != NULL ? dense : lesser(dense, sparse_cost(matrix->sparse));
}

bool symmetric_is_too_large(const Symmetric *matrix)
{
    return matrix->sparse != NULL && sparse_cost(matrix->sparse) > HIGHEST_SPARSE_COST;
}

bool symmetric_factor(Symmetric *matrix, const double *shift)
{
    double cost = symmetric_cost(matrix);
    if (matrix->dense == NULL && cost < sparse_cost(matrix->sparse)) {
        become_dense(matrix);
    }
    if (matrix->dense != NULL) {
        return dense_factor(matrix->dense, shift);
    }
    return !symmetric_is_too_large(matrix) && sparse_factor(matrix->sparse, matrix->entries, shift);
}

void symmetric_complement(Symmetric *matrix, Complement *complement)
{
    if (matrix->dense != NULL) {
        dense_complement(matrix->dense, complement);
    } else {
        sparse_complement(matrix->sparse, complement);
    }
}

void symmetric_reduce(Symmetric *matrix, double *vector)
{
    if (matrix->dense != NULL) {
        dense_reduce(matrix->dense, vector);
    } else {
        sparse_reduce(matrix->sparse, vector);
    }
}

void symmetric_recover(Symmetric *matrix, double *vector)
{
    if (matrix->dense != NULL) {
        dense_recover(matrix->dense, vector);
    } else {
        sparse_recover(matrix->sparse, vector);
    }
}
