#include "api/triplets.h"

#include "base/memory.h"
#include "model/problem.h"

#include <stdlib.h>

typedef struct {
    size_t row;
    size_t column;
    size_t given; /* its position in the user's order */
} Place;

static int compare_places(const void *a, const void *b)
{
    const Place *first = a;
    const Place *second = b;
    if (first->row != second->row) {
        return first->row < second->row ? -1 : 1;
    }
    return (first->column > second->column) - (first->column < second->column);
}

static void lay_out_dense(MatrixForm form, Sparsity *sparsity)
{
    size_t count = 0;
    for (size_t row = 0; row < form.rows; row++) {
        for (size_t column = 0; column < (form.is_symmetric ? row + 1 : form.columns); column++) {
            sparsity->column[count++] = (uint32_t)column;
        }
        sparsity->start[row + 1] = count;
    }
}

static void lay_out_sparse(Triplets *entries, asymm_sparsity given, MatrixForm form,
                           Sparsity *sparsity)
{
    Place *places = memory_new(given.count, sizeof *places);
    for (size_t k = 0; k < given.count; k++) {
        bool is_upper = form.is_symmetric && given.columns[k] > given.rows[k];
        places[k] = is_upper ? (Place){given.columns[k], given.rows[k], k}
                             : (Place){given.rows[k], given.columns[k], k};
    }
    qsort(places, given.count, sizeof *places, compare_places);
    entries->slot = memory_new(given.count, sizeof *entries->slot);
    size_t count = 0;
    for (size_t k = 0; k < given.count; k++) {
        if (k == 0 || compare_places(&places[k - 1], &places[k]) != 0) {
            sparsity->column[count++] = (uint32_t)places[k].column;
            sparsity->start[places[k].row + 1]++;
        }
        entries->slot[places[k].given] = count - 1;
    }
    for (size_t row = 0; row < form.rows; row++) {
        sparsity->start[row + 1] += sparsity->start[row];
    }
    free(places);
}

static bool check_places(asymm_sparsity given, MatrixForm form, Error *error)
{
    if (given.count > 0 && (given.rows == NULL || given.columns == NULL)) {
        return error_set(error, "it has a count, but lacks its rows or its columns");
    }
    for (size_t k = 0; k < given.count; k++) {
        if (given.rows[k] >= form.rows || given.columns[k] >= form.columns) {
            return error_set(error, "entry %zu is at [%zu, %zu], outside the %zu by %zu matrix", k,
                             given.rows[k], given.columns[k], form.rows, form.columns);
        }
    }
    return true;
}

bool triplets_lay_out(Triplets *entries, asymm_sparsity given, MatrixForm form, Sparsity *sparsity,
                      Error *error)
{
    bool is_dense = given.rows == NULL && given.count == 0;
    uint64_t rows = form.rows;
    uint64_t all = form.is_symmetric ? rows * (rows + 1) / 2 : rows * form.columns;
    uint64_t count = is_dense ? all : given.count;
    if (count > TENSOR_SIZE_LIMIT) {
        return error_set(error, "it is past the limit of %d entries; list only the nonzero ones",
                         TENSOR_SIZE_LIMIT);
    }
    if (!check_places(given, form, error)) {
        return false;
    }
    *entries = (Triplets){.count = (size_t)count};
    entries->values = vector_new(entries->count, 0);
    sparsity->start = memory_new(form.rows + 1, sizeof *sparsity->start);
    sparsity->column = memory_new(entries->count, sizeof *sparsity->column);
    if (is_dense) {
        lay_out_dense(form, sparsity);
    } else {
        lay_out_sparse(entries, given, form, sparsity);
    }
    return true;
}

void triplets_free(Triplets *entries)
{
    free(entries->values);
    free(entries->slot);
}

void triplets_compress(const Triplets *entries, double *compressed, size_t count)
{
    vector_fill(compressed, 0, count);
    for (size_t k = 0; k < entries->count; k++) {
        compressed[entries->slot != NULL ? entries->slot[k] : k] += entries->values[k];
    }
}
