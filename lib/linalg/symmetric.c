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
/* Packing, encrypting, unpacking and adding one entry of a Schur complement. */
static const double SENDING_COST = 40;
/* At three doubles an element, outer products then take what the largest dense form does. */
enum { MOST_OUTER_ELEMENTS = 16 * 1000 * 1000 };

struct Symmetric {
    size_t size;
    size_t pivots;
    bool is_overfull;
    DenseMatrix *dense; /* if not NULL, the rest is unused */

    /* Pivots that others have delayed are numbered from `size` on. */
    size_t extent;    /* of all the unknowns that it ever had */
    size_t inherited; /* since it was cleared */
    double inherited_shift;
    bool never_delays;
    double *padded; /* room for `extent` numbers */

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
    free(matrix->padded);
    sparse_free(matrix->sparse);
    low_rank_free(&matrix->low_rank);
    *matrix = (Symmetric){.size = matrix->size,
                          .pivots = matrix->pivots,
                          .is_overfull = matrix->is_overfull,
                          .dense = matrix->dense};
}

static bool may_become_dense(const Symmetric *matrix)
{
    return matrix->size <= DENSE_SIZE_LIMIT && matrix->extent == matrix->size;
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

static uint64_t key_of(MatrixEntry entry)
{
    return (uint64_t)entry.row << 32U | entry.column;
}

static void add_entry(Symmetric *matrix, MatrixEntry entry)
{
    size_t count = ++matrix->count;
    matrix->entries = memory_grow(matrix->entries, &matrix->capacity, count, sizeof entry);
    matrix->entries[count - 1] = entry;
    table_insert(&matrix->by_place, key_of(entry), (uint32_t)count - 1);
    sparse_free(matrix->sparse);
    matrix->sparse = NULL;
    if (may_become_dense(matrix) && count > triangle_size(matrix->size) / 2) {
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
    size_t probe = 0;
    bool is_repeat = *index < matrix->count && matrix->entries[*index].row == entry.row &&
                     matrix->entries[*index].column == entry.column;
    if (is_repeat || table_next(&matrix->by_place, key_of(entry), &probe, index)) {
        matrix->entries[*index].value += value;
    } else {
        *index = (uint32_t)matrix->count;
        add_entry(matrix, entry);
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

static void extend(Symmetric *matrix, size_t extent)
{
    size_t first = matrix->extent;
    matrix->extent = extent;
    matrix->padded = memory_resize(matrix->padded, extent, sizeof(double));
    low_rank_grow(&matrix->low_rank, extent);
    for (uint32_t j = (uint32_t)first; j < extent; j++) {
        add_entry(matrix, (MatrixEntry){j, j, 0});
    }
}

size_t symmetric_inherit(Symmetric *matrix, size_t count)
{
    size_t first = matrix->size + matrix->inherited;
    matrix->inherited += count;
    if (first + count > matrix->extent) {
        extend(matrix, first + count);
    }
    return first;
}

bool symmetric_has_room(const Symmetric *matrix, const Complement *complement)
{
    size_t inherited = matrix->inherited + complement->delayed;
    size_t products = matrix->low_rank.count + complement->product_count;
    bool is_plain = complement->delayed == 0 && complement->product_count == 0;
    size_t size = matrix->size + inherited;
    return is_plain ||
           (inherited <= SYMMETRIC_SIZE_LIMIT && products <= MOST_OUTER_ELEMENTS / (size + 1) &&
            symmetric_outer_cost(size, products) <= HIGHEST_SPARSE_COST);
}

bool symmetric_is_dense(const Symmetric *matrix)
{
    return matrix->dense != NULL;
}

void symmetric_give_up(Symmetric *matrix)
{
    matrix->is_overfull = true;
}

void symmetric_never_delay(Symmetric *matrix)
{
    matrix->never_delays = true;
}

Symmetric *symmetric_new(size_t size, size_t pivots)
{
    Symmetric *matrix = memory_new(1, sizeof *matrix);
    *matrix = (Symmetric){.size = size, .pivots = pivots};
    if (size <= ALWAYS_DENSE_SIZE) {
        become_dense(matrix);
    } else {
        extend(matrix, size);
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
    matrix->inherited = 0;
    matrix->inherited_shift = 0;
    matrix->low_rank.count = 0;
    if (matrix->dense != NULL) {
        dense_clear(matrix->dense);
    }
    for (size_t i = 0; i < matrix->count; i++) {
        matrix->entries[i].value = 0;
    }
}

/* Each product is solved through all those before it, at two multiplications an unknown. */
double symmetric_outer_cost(size_t size, size_t products)
{
    return (double)size * (double)products * (double)(products + OUTER_SWEEPS);
}

static EntryList entry_list(const Symmetric *matrix)
{
    return (EntryList){matrix->extent, matrix->entries, matrix->count};
}

static bool is_cheaper_dense(const Symmetric *matrix)
{
    size_t kept = matrix->size - matrix->pivots;
    double dense = symmetric_dense_cost(matrix->size) + SENDING_COST * (double)triangle_size(kept);
    double sparse = sparse_cost(matrix->sparse) + SENDING_COST * sparse_sent(matrix->sparse) +
                    symmetric_outer_cost(matrix->size, matrix->low_rank.count);
    return may_become_dense(matrix) && kept <= FULL_BORDER_LIMIT && dense < sparse;
}

static void analyse(Symmetric *matrix)
{
    if (matrix->dense == NULL && matrix->sparse == NULL) {
        matrix->sparse =
            sparse_new(entry_list(matrix), matrix->pivots, matrix->size - matrix->pivots,
                       !matrix->never_delays, &matrix->low_rank);
    }
}

double symmetric_cost(Symmetric *matrix)
{
    analyse(matrix);
    return matrix->dense != NULL || is_cheaper_dense(matrix) ? symmetric_dense_cost(matrix->size)
                                                             : sparse_cost(matrix->sparse);
}

bool symmetric_is_too_large(const Symmetric *matrix)
{
    return matrix->is_overfull ||
           (matrix->sparse != NULL && sparse_cost(matrix->sparse) > HIGHEST_SPARSE_COST);
}

static bool factor_sparse_form(Symmetric *matrix, const double *shift)
{
    size_t used = matrix->size + matrix->inherited;
    vector_copy(matrix->padded, shift, matrix->pivots);
    vector_fill(&matrix->padded[matrix->pivots], 0, matrix->size - matrix->pivots);
    vector_fill(&matrix->padded[matrix->size], matrix->inherited_shift, matrix->inherited);
    vector_fill(&matrix->padded[used], INFINITY, matrix->extent - used);
    bool is_definite = sparse_factor(matrix->sparse, entry_list(matrix), matrix->padded);
    if (!is_definite) {
        matrix->inherited_shift = next_inherited_shift(matrix->inherited_shift);
    }
    return is_definite;
}

bool symmetric_factor(Symmetric *matrix, const double *shift)
{
    analyse(matrix);
    if (matrix->dense == NULL && is_cheaper_dense(matrix)) {
        become_dense(matrix);
    }
    if (symmetric_is_too_large(matrix)) {
        return false;
    }
    return matrix->dense != NULL ? dense_factor(matrix->dense, shift)
                                 : factor_sparse_form(matrix, shift);
}

void symmetric_complement(Symmetric *matrix, Complement *complement)
{
    if (matrix->dense != NULL) {
        dense_complement(matrix->dense, complement);
    } else {
        sparse_complement(matrix->sparse, complement);
    }
}

/* Inherited pivots have a right side of 0. */
static double *pad(Symmetric *matrix, const double *vector)
{
    vector_copy(matrix->padded, vector, matrix->size);
    vector_fill(&matrix->padded[matrix->size], 0, matrix->extent - matrix->size);
    return matrix->padded;
}

void symmetric_reduce(Symmetric *matrix, double *vector)
{
    if (matrix->dense != NULL) {
        dense_reduce(matrix->dense, vector);
    } else if (matrix->pivots < matrix->size) { /* it changes only the kept unknowns */
        sparse_reduce(matrix->sparse, pad(matrix, vector), &vector[matrix->pivots]);
    }
}

void symmetric_recover(Symmetric *matrix, double *vector)
{
    if (matrix->dense != NULL) {
        dense_recover(matrix->dense, vector);
    } else {
        sparse_recover(matrix->sparse, pad(matrix, vector), &vector[matrix->pivots]);
        vector_copy(vector, matrix->padded, matrix->pivots);
    }
}
