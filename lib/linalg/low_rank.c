#include "linalg/low_rank.h"

#include "base/memory.h"
#include "base/vector.h"

#include <stdlib.h>

void low_rank_free(LowRank *low_rank)
{
    for (size_t r = 0; r < low_rank->allocated; r++) {
        free(low_rank->products[r].vector);
        free(low_rank->products[r].solved);
        free(low_rank->products[r].beta);
    }
    free(low_rank->products);
}

double *low_rank_append(LowRank *low_rank, double weight)
{
    if (low_rank->count == low_rank->allocated) {
        low_rank->products = memory_grow(low_rank->products, &low_rank->capacity,
                                         ++low_rank->allocated, sizeof(OuterProduct));
        low_rank->products[low_rank->count] =
            (OuterProduct){.vector = vector_new(low_rank->size, 0),
                           .solved = vector_new(low_rank->size, 0),
                           .beta = vector_new(low_rank->size, 0)};
    }
    OuterProduct *product = &low_rank->products[low_rank->count++];
    product->weight = weight;
    vector_fill(product->vector, 0, low_rank->size);
    return product->vector;
}

void low_rank_grow(LowRank *low_rank, size_t size)
{
    for (size_t r = 0; r < low_rank->allocated; r++) {
        OuterProduct *product = &low_rank->products[r];
        product->vector = memory_resize(product->vector, size, sizeof(double));
        product->solved = memory_resize(product->solved, size, sizeof(double));
        product->beta = memory_resize(product->beta, size, sizeof(double));
        vector_fill(&product->vector[low_rank->size], 0, size - low_rank->size);
    }
    low_rank->size = size;
}

static void forward(const LowRank *low_rank, const OuterProduct *product, double *vector)
{
    size_t pivots = low_rank->pivots;
    double sum = 0;
    for (size_t j = 0; j < pivots; j++) {
        vector[j] -= product->solved[j] * sum;
        sum += product->beta[j] * vector[j];
    }
    vector_add_scaled(&vector[pivots], -sum, &product->solved[pivots], low_rank->size - pivots);
}

/* The weight is only ever multiplied, so a penalty far above D does not cancel against itself. */
static void update(const LowRank *low_rank, OuterProduct *product, double *diagonal)
{
    double weight = product->weight;
    for (size_t j = 0; j < low_rank->pivots; j++) {
        double pull = weight * product->solved[j];
        product->beta[j] = 0;
        if (pull != 0) {
            double pivot = diagonal[j] + pull * product->solved[j];
            product->beta[j] = pull / pivot;
            weight *= diagonal[j] / pivot;
            diagonal[j] = pivot;
        }
    }
    product->kept_weight = weight;
    for (size_t j = low_rank->pivots; j < low_rank->size; j++) {
        diagonal[j] += weight * product->solved[j] * product->solved[j];
    }
}

void low_rank_factor(LowRank *low_rank, double *diagonal)
{
    for (size_t r = 0; r < low_rank->count; r++) {
        for (size_t earlier = 0; earlier < r; earlier++) {
            forward(low_rank, &low_rank->products[earlier], low_rank->products[r].solved);
        }
        update(low_rank, &low_rank->products[r], diagonal);
    }
}

void low_rank_forward(const LowRank *low_rank, double *vector)
{
    for (size_t r = 0; r < low_rank->count; r++) {
        forward(low_rank, &low_rank->products[r], vector);
    }
}

void low_rank_backward(const LowRank *low_rank, double *vector)
{
    for (size_t r = low_rank->count; r-- > 0;) {
        const OuterProduct *product = &low_rank->products[r];
        double sum = 0;
        for (size_t j = low_rank->size; j-- > 0;) {
            vector[j] -= j < low_rank->pivots ? product->beta[j] * sum : 0;
            sum += product->solved[j] * vector[j];
        }
    }
}
