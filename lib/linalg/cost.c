#include "linalg/cost.h"

#include "linalg/symmetric.h"

#include <math.h>
#include <stdlib.h>

/* Up to this length a row costs microseconds inside the matrix, where definiteness never rests on
 * the sparse part alone. */
enum { ALWAYS_INNER_ROW = 128 };
/* Finding an entry's place and adding to it takes as long as this many multiplications. */
static const double ASSEMBLY_COST = 4;
/* A sparse matrix takes about 80 bytes an entry, so these need what the largest dense one does. */
static const double MOST_ENTRIES = 5e6;
/* A row beside the matrix takes three doubles a variable: 0.3 of an entry. */
static const double OUTER_ENTRY_SHARE = 0.3;
/* Quasi-Newton steps solve an easy quadratic as fast as Newton steps at about 150 multiplications a
 * variable. Hard problems favour Newton's, so it gets three times that. */
static const double NEWTON_COST_PER_VARIABLE = 500;
/* A factorization is dear from about a hundredth of a second, if it also costs as much as this many
 * passes over the matrix's entries: about a hundred sweeps of quasi-Newton steps. */
static const double DEAR_FACTORING = 1e7;
static const double DEAR_FACTORING_PER_ENTRY = 1000;
/* Meshes, grids and pose graphs have up to a few dozen entries a variable in a triangle. */
static const double SPARSE_ENTRIES_PER_VARIABLE = 100;
/* On a simplex, quasi-Newton steps take less time from about this size on. */
enum { MOST_BOUNDS_IN_A_ROW = 400 };

static size_t row_length(const Model *model, size_t r)
{
    return model->jacobian_sparsity.start[r + 1] - model->jacobian_sparsity.start[r];
}

/* If the rows do not overlap. */
static double estimate(const Model *model, size_t longest_inner)
{
    double outer_rows = 0;
    double entries = 0;
    double elimination = 0;
    for (size_t r = 0; r < model->row_count; r++) {
        double length = (double)row_length(model, r);
        if (row_length(model, r) > longest_inner) {
            outer_rows += 1;
        } else {
            entries += length * (length + 1) / 2;
            elimination += length * length * length / 6;
        }
    }
    return ASSEMBLY_COST * entries + lesser(elimination, symmetric_dense_cost(model->size)) +
           symmetric_outer_cost(model->size, (size_t)outer_rows);
}

size_t cost_longest_inner_row(const Model *model)
{
    size_t best = model->size;
    double least = estimate(model, best);
    for (size_t longest = ALWAYS_INNER_ROW; longest < model->size; longest *= 2) {
        double cost = estimate(model, longest);
        if (cost < least) {
            least = cost;
            best = longest;
        }
    }
    return best;
}

/* Rows overlap, and a column has no more entries than there are variables. */
static double count_entries(const Model *model)
{
    const Sparsity *jacobian = &model->jacobian_sparsity;
    size_t longest = cost_longest_inner_row(model);
    double *by_column = vector_new(model->size, 0);
    double entries = (double)model->hessian_sparsity.start[model->size];
    for (size_t r = 0; r < model->row_count; r++) {
        if (row_length(model, r) > longest) {
            entries += OUTER_ENTRY_SHARE * (double)model->size;
            continue;
        }
        for (size_t k = jacobian->start[r]; k < jacobian->start[r + 1]; k++) {
            by_column[jacobian->column[k]] += (double)row_length(model, r) + 1;
        }
    }
    for (size_t j = 0; j < model->size; j++) {
        entries += lesser(by_column[j], (double)model->size + 1) / 2;
    }
    free(by_column);
    return entries;
}

bool cost_is_bearable(const Model *model)
{
    return model->size <= DENSE_SIZE_LIMIT || count_entries(model) <= MOST_ENTRIES;
}

bool cost_is_sparse(const Model *model)
{
    return count_entries(model) <= SPARSE_ENTRIES_PER_VARIABLE * (double)model->size;
}

static double cost_of_factoring(const Model *model)
{
    Symmetric *matrix = symmetric_new(model->size, model->size);
    const Sparsity *hessian = &model->hessian_sparsity;
    for (size_t j = 0; j < model->size; j++) {
        for (size_t k = hessian->start[j]; k < hessian->start[j + 1]; k++) {
            symmetric_add(matrix, j, hessian->column[k], 0);
        }
    }
    const Sparsity *jacobian = &model->jacobian_sparsity;
    size_t longest = cost_longest_inner_row(model);
    size_t outer_rows = 0;
    double additions = 0;
    for (size_t r = 0; r < model->row_count; r++) {
        if (row_length(model, r) > longest) {
            outer_rows++;
            continue;
        }
        additions += (double)triangle_size(row_length(model, r));
        for (size_t a = jacobian->start[r]; a < jacobian->start[r + 1]; a++) {
            for (size_t b = jacobian->start[r]; b <= a; b++) {
                symmetric_add(matrix, jacobian->column[a], jacobian->column[b], 0);
            }
        }
    }
    double cost = symmetric_cost(matrix);
    symmetric_free(matrix);
    return cost + ASSEMBLY_COST * additions + symmetric_outer_cost(model->size, outer_rows);
}

/* A step that is projected on the bounds breaks the rows that it was to keep, so the search stops
 * at the first bound. A row with many bounded variables then costs a factorization for each. */
static bool has_long_bounded_row(const Model *model)
{
    const Sparsity *jacobian = &model->jacobian_sparsity;
    for (size_t r = 0; r < model->row_count; r++) {
        size_t bounded = 0;
        for (size_t k = jacobian->start[r]; k < jacobian->start[r + 1]; k++) {
            size_t j = jacobian->column[k];
            bounded += isfinite(model->lower[j]) || isfinite(model->upper[j]);
        }
        if (bounded > MOST_BOUNDS_IN_A_ROW) {
            return true;
        }
    }
    return false;
}

bool cost_favours_newton(const Model *model)
{
    double budget = NEWTON_COST_PER_VARIABLE * (double)model->size;
    return !has_long_bounded_row(model) && ASSEMBLY_COST * count_entries(model) <= budget &&
           cost_of_factoring(model) <= budget;
}

bool cost_has_heavy_fill(const Model *model)
{
    double dear = larger(DEAR_FACTORING, DEAR_FACTORING_PER_ENTRY * count_entries(model));
    return symmetric_dense_cost(model->size) > dear && cost_of_factoring(model) > dear;
}
