#include "linalg/hybrid.h"

#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

/* Moving an entry from the sparse part's border to the dense form, in multiplications. */
static const double HANDOVER_COST = 8;
/* A dense end takes more memory, so it must save a third of a cost of a millisecond or more. */
static const double MOST_SHARE_WITH_DENSE_END = 2.0 / 3;
static const double LEAST_COST_FOR_DENSE_END = 1e6;

Hybrid hybrid_new(Partial *sparse, bool may_end_dense)
{
    Hybrid factor = {.sparse = sparse, .cost = sparse->cost};
    if (!may_end_dense || isinf(sparse->cost) || sparse->cost < LEAST_COST_FOR_DENSE_END) {
        return factor;
    }
    double head_cost = sparse->cost;
    for (size_t j = sparse->pivots; j-- > 0 && sparse->size - j <= DENSE_SIZE_LIMIT;) {
        size_t end = sparse->size - j;
        head_cost -= column_cost(sparse->filled[j]);
        double cost =
            head_cost + symmetric_dense_cost(end) + HANDOVER_COST * (double)triangle_size(end);
        if (cost < lesser(factor.cost, MOST_SHARE_WITH_DENSE_END * sparse->cost)) {
            factor.cost = cost;
            factor.dense_pivots = sparse->pivots - j;
        }
    }
    partial_shorten(sparse, sparse->pivots - factor.dense_pivots);
    return factor;
}

void hybrid_free(Hybrid *factor)
{
    partial_free(factor->sparse);
    dense_free(factor->dense);
}

static bool factor_dense_end(Hybrid *factor)
{
    const Partial *sparse = factor->sparse;
    const Complement *border = &sparse->border;
    if (factor->dense == NULL) {
        factor->dense = dense_new(border->size, factor->dense_pivots);
    }
    dense_clear(factor->dense);
    for (size_t i = 0; i < border->count; i++) {
        dense_add(factor->dense, border->places[i].row, border->places[i].column,
                  border->values[i]);
    }
    for (size_t r = 0; r < sparse->low_rank->count; r++) {
        const OuterProduct *product = &sparse->low_rank->products[r];
        dense_add_outer(factor->dense, product->kept_weight, &product->solved[sparse->pivots]);
    }
    double *no_shift = vector_new(factor->dense_pivots, 0); /* the sparse part has added it */
    bool is_definite = dense_factor(factor->dense, no_shift);
    free(no_shift);
    return is_definite;
}

bool hybrid_factor(Hybrid *factor, EntryList list, const double *shift)
{
    return partial_factor(factor->sparse, list, shift) &&
           (factor->dense_pivots == 0 || factor_dense_end(factor));
}

void hybrid_complement(const Hybrid *factor, Complement *complement)
{
    if (factor->dense != NULL) {
        dense_complement(factor->dense, complement);
    } else {
        partial_complement(factor->sparse, complement);
    }
}

double *hybrid_forward(Hybrid *factor, const double *vector)
{
    double *border = partial_forward(factor->sparse, vector);
    if (factor->dense != NULL) {
        dense_reduce(factor->dense, border);
    }
    return &border[factor->dense_pivots];
}

void hybrid_backward(Hybrid *factor, double *vector)
{
    if (factor->dense != NULL) {
        dense_recover(factor->dense, &factor->sparse->solution[factor->sparse->pivots]);
    }
    partial_backward(factor->sparse, vector);
}
