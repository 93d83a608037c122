/* A partial factorization that begins sparse, and hands its last pivots to the dense form where
 * they fill in. */
#ifndef ASYMM_LINALG_HYBRID_H
#define ASYMM_LINALG_HYBRID_H

#include "linalg/partial.h"
#include "linalg/symmetric_forms.h"

typedef struct {
    Partial *sparse;
    size_t dense_pivots;
    DenseMatrix *dense; /* on the sparse part's border; NULL until it is needed */
    double cost;
} Hybrid;

/* Takes over a Partial that has not been factored. With a dense end the Schur complement is full,
 * so the caller says whether it may have one. */
Hybrid hybrid_new(Partial *sparse, bool may_end_dense);
void hybrid_free(Hybrid *factor);

/* These do what those of partial.h do. */
bool hybrid_factor(Hybrid *factor, EntryList list, const double *shift);
void hybrid_complement(const Hybrid *factor, Complement *complement);
double *hybrid_forward(Hybrid *factor, const double *vector);
void hybrid_backward(Hybrid *factor, double *vector);

#endif
