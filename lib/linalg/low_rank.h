/* Outer products w a a' of long vectors, kept beside a sparse L D L' that they would fill in.
 *
 * This is the product-form Cholesky factorization of Goldfarb and Scheinberg. With p = inv(L) a,
 * D + w p p' has the unit triangular factor whose entry (i, j) is p[i] * beta[j], so each product
 * costs two vectors. The pivots are those of the whole matrix, which keeps the test of definiteness
 * exact. Unlike the Woodbury formula it stays accurate where the sparse part is singular. */
#ifndef ASYMM_LINALG_LOW_RANK_H
#define ASYMM_LINALG_LOW_RANK_H

#include <stddef.h>

typedef struct {
    double weight;
    double *vector; /* a, by unknown */
    double *solved; /* p, in the order of elimination */
    double *beta;
    double kept_weight; /* of the tail of p, in the Schur complement */
} OuterProduct;

typedef struct {
    size_t size;
    size_t pivots;
    OuterProduct *products;
    size_t count;
    size_t allocated; /* those past `count` wait to be used again */
    size_t capacity;
} LowRank;

void low_rank_free(LowRank *low_rank);
/* Returns the new product's vector, all zeros. */
double *low_rank_append(LowRank *low_rank, double weight);
/* Pads the vectors with zeros. */
void low_rank_grow(LowRank *low_rank, size_t size);

/* Each product's `solved` must hold inv(L) a. Turns D into the diagonal of the whole matrix's
 * factorization, for the pivots, and of its Schur complement, for the rest. */
void low_rank_factor(LowRank *low_rank, double *diagonal);
/* These solve with the products' triangular factors, and with their transposes. */
void low_rank_forward(const LowRank *low_rank, double *vector);
void low_rank_backward(const LowRank *low_rank, double *vector);

#endif
