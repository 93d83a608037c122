/* The two forms of a Symmetric, private to symmetric*.c. Their functions do what those of
 * symmetric.h do. */
#ifndef ASYMM_LINALG_SYMMETRIC_FORMS_H
#define ASYMM_LINALG_SYMMETRIC_FORMS_H

#include "linalg/low_rank.h"
#include "linalg/symmetric.h"

typedef struct DenseMatrix DenseMatrix;

DenseMatrix *dense_new(size_t size, size_t pivots) __attribute__((returns_nonnull));
void dense_free(DenseMatrix *matrix);
void dense_clear(DenseMatrix *matrix);
void dense_add(DenseMatrix *matrix, size_t row, size_t column, double value);
void dense_add_outer(DenseMatrix *matrix, double weight, const double *vector);
bool dense_factor(DenseMatrix *matrix, const double *shift);
void dense_complement(const DenseMatrix *matrix, Complement *complement);
void dense_reduce(const DenseMatrix *matrix, double *vector);
void dense_recover(const DenseMatrix *matrix, double *vector);

/* An entry of the lower triangle. */
typedef struct {
    uint32_t row;
    uint32_t column;
    double value;
} MatrixEntry;

typedef struct SparseFactor SparseFactor;

/* Orders and analyses the entries, of which the first `size` are the diagonal. The other functions
 * take the same entries with new values. The matrix is their sum with `low_rank`, which is
 * borrowed. */
SparseFactor *sparse_new(size_t size, size_t pivots, const MatrixEntry *entries, size_t count,
                         LowRank *low_rank);
void sparse_free(SparseFactor *factor);
/* Multiplications in one factorization. Nothing large is allocated before the first. */
double sparse_cost(const SparseFactor *factor);
bool sparse_factor(SparseFactor *factor, const MatrixEntry *entries, const double *shift);
void sparse_complement(const SparseFactor *factor, Complement *complement);
void sparse_reduce(SparseFactor *factor, double *vector);
void sparse_recover(SparseFactor *factor, double *vector);

#endif
