/* The sparse form, in two stages. The first eliminates the early pivots, and what it leaves is the
 * Schur complement that is sent. The second factors the delayed pivots' block of that alone, which
 * tests their definiteness and serves the solves, and never fills in the kept unknowns. */
#include "base/memory.h"
#include "base/simd.h"
#include "base/vector.h"
#include "linalg/hybrid.h"
#include "linalg/ordering.h"

#include <math.h>
#include <stdlib.h>

struct SparseFactor {
    Hybrid early; /* all sparse if any pivot is delayed */
    size_t kept;
    size_t delayed;
    double cost;
    double sent;

    Hybrid late;          /* empty until it is needed */
    MatrixEntry *entries; /* its entries, which are the first of the early stage's border */
    size_t count;
    LowRank low_rank;
    double *work;
};

SparseFactor *sparse_new(EntryList list, size_t first_kept, size_t kept, bool may_delay,
                         LowRank *low_rank)
{
    Ordering ordering = ordering_new(list, first_kept, kept);
    if (may_delay) {
        ordering_delay(&ordering, list);
    }
    bool is_nearly_full = ordering.delayed == 0 && kept <= FULL_BORDER_LIMIT &&
                          2 * ordering.sent >= (double)triangle_size(kept);
    Hybrid early =
        hybrid_new(partial_new(list, ordering.order, ordering.early, low_rank), is_nearly_full);
    double delayed_cost =
        ordering.delayed <= DENSE_SIZE_LIMIT
            ? lesser(ordering.delayed_cost, symmetric_dense_cost(ordering.delayed))
            : ordering.delayed_cost;
    SparseFactor *factor = memory_new(1, sizeof *factor);
    *factor = (SparseFactor){.early = early,
                             .kept = kept,
                             .delayed = ordering.delayed,
                             .cost = early.cost + delayed_cost,
                             .sent = ordering.sent,
                             .low_rank = {.size = ordering.delayed},
                             .work = vector_new(ordering.delayed, 0)};
    return factor;
}

void sparse_free(SparseFactor *factor)
{
    if (factor != NULL) {
        hybrid_free(&factor->early);
        hybrid_free(&factor->late);
        free(factor->entries);
        low_rank_free(&factor->low_rank);
        free(factor->work);
        free(factor);
    }
}

double sparse_cost(const SparseFactor *factor)
{
    return factor->cost;
}

double sparse_sent(const SparseFactor *factor)
{
    return factor->sent;
}

static EntryList late_entries(const SparseFactor *factor)
{
    return (EntryList){factor->delayed, factor->entries, factor->count};
}

static void analyse_late(SparseFactor *factor)
{
    const Complement *border = &factor->early.sparse->border;
    while (border->places[factor->count].row < factor->delayed) {
        factor->count++;
    }
    factor->entries = memory_new(factor->count, sizeof(MatrixEntry));
    for (size_t i = 0; i < factor->count; i++) {
        factor->entries[i] = (MatrixEntry){border->places[i].row, border->places[i].column, 0};
    }
    EntryList list = late_entries(factor);
    int *order = ordering_new(list, 0, 0).order;
    factor->late = hybrid_new(partial_new(list, order, list.size, &factor->low_rank), true);
    factor->cost = factor->early.cost + factor->late.cost;
}

static bool factor_late(SparseFactor *factor)
{
    const Partial *early = factor->early.sparse;
    if (factor->late.sparse == NULL) {
        analyse_late(factor);
    }
    for (size_t i = 0; i < factor->count; i++) {
        factor->entries[i].value = early->border.values[i];
    }
    factor->low_rank.count = 0;
    for (size_t r = 0; r < early->low_rank->count; r++) {
        const OuterProduct *product = &early->low_rank->products[r];
        vector_copy(low_rank_append(&factor->low_rank, product->kept_weight),
                    &product->solved[early->pivots], factor->delayed);
    }
    vector_fill(factor->work, 0, factor->delayed); /* the first stage has added their shifts */
    return isfinite(factor->cost) &&
           hybrid_factor(&factor->late, late_entries(factor), factor->work);
}

bool sparse_factor(SparseFactor *factor, EntryList list, const double *shift)
{
    return hybrid_factor(&factor->early, list, shift) &&
           (factor->delayed == 0 || factor_late(factor));
}

/* Gives each delayed pivot a diagonal of 1, which hides its units and tells the receiver what a
 * small shift is. */
static void scale_delayed(const SparseFactor *factor, Complement *complement)
{
    const Partial *early = factor->early.sparse;
    double *scale = vector_new(complement->size, 1);
    for (size_t j = 0; j < factor->delayed; j++) {
        scale[j] = 1 / sqrt(early->whole_diagonal[early->pivots + j]);
    }
    for (size_t i = 0; i < complement->count; i++) {
        complement->values[i] *= scale[complement->places[i].row];
        complement->values[i] *= scale[complement->places[i].column];
    }
    for (size_t r = 0; r < complement->product_count; r++) {
        double *vector = &complement_product(complement, r)[1];
        for (size_t j = 0; j < factor->delayed; j++) {
            vector[j] *= scale[j];
        }
    }
    free(scale);
}

void sparse_complement(const SparseFactor *factor, Complement *complement)
{
    hybrid_complement(&factor->early, complement);
    complement->delayed = factor->delayed;
    if (factor->delayed > 0) {
        scale_delayed(factor, complement);
    }
}

/* Subtracts from one part of a vector on the border, the kept or the delayed, what the other part
 * gives in its rows. */
static void subtract_coupling(const SparseFactor *factor, bool from_kept, double *vector)
{
    const Partial *early = factor->early.sparse;
    for (size_t i = factor->count; i < early->border.count; i++) {
        EntryPlace place = early->border.places[i];
        if (place.column < factor->delayed) {
            vector[from_kept ? place.row : place.column] -=
                early->border.values[i] * vector[from_kept ? place.column : place.row];
        }
    }
    size_t first[] = {0, factor->delayed};
    size_t count[] = {factor->delayed, factor->kept};
    size_t target = from_kept;
    size_t source = !from_kept;
    for (size_t r = 0; r < early->low_rank->count; r++) {
        const OuterProduct *product = &early->low_rank->products[r];
        const double *tail = &product->solved[early->pivots];
        double along = simd_dot(&tail[first[source]], &vector[first[source]], count[source]);
        vector_add_scaled(&vector[first[target]], -product->kept_weight * along,
                          &tail[first[target]], count[target]);
    }
}

static void solve_late(SparseFactor *factor, double *vector)
{
    hybrid_forward(&factor->late, vector);
    hybrid_backward(&factor->late, vector);
}

void sparse_reduce(SparseFactor *factor, const double *vector, double *kept)
{
    double *border = hybrid_forward(&factor->early, vector);
    if (factor->delayed > 0) {
        solve_late(factor, border);
        subtract_coupling(factor, true, border);
    }
    vector_copy(kept, &border[factor->delayed], factor->kept);
}

void sparse_recover(SparseFactor *factor, double *vector, const double *kept)
{
    double *border = hybrid_forward(&factor->early, vector);
    vector_copy(&border[factor->delayed], kept, factor->kept);
    if (factor->delayed > 0) {
        subtract_coupling(factor, false, border);
        solve_late(factor, border);
    }
    hybrid_backward(&factor->early, vector);
}
