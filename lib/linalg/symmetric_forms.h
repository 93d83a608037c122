/* The two forms of a Symmetric, private to symmetric*.c. Their functions do what those of
 * symmetric.h do. */
#ifndef ASYMM_LINALG_SYMMETRIC_FORMS_H
#define ASYMM_LINALG_SYMMETRIC_FORMS_H

#include "linalg/columns.h"
#include "linalg/low_rank.h"
#include "linalg/symmetric.h"

#include <float.h>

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

typedef struct SparseFactor SparseFactor;

/* Orders and analyses the entries. All unknowns are pivots but the `kept` from `first_kept` on. The
 * matrix is the entries' sum with `low_rank`, which is borrowed. */
SparseFactor *sparse_new(EntryList list, size_t first_kept, size_t kept, bool may_delay,
                         LowRank *low_rank);
void sparse_free(SparseFactor *factor);
/* Multiplications in one factorization. Nothing large is allocated before the first. */
double sparse_cost(const SparseFactor *factor);
/* About how many entries its Schur complement has. */
double sparse_sent(const SparseFactor *factor);
/* Takes the same entries with new values, and a shift for every unknown. */
bool sparse_factor(SparseFactor *factor, EntryList list, const double *shift);
void sparse_complement(const SparseFactor *factor, Complement *complement);
/* `vector` is the right side as it was before any reduction. */
void sparse_reduce(SparseFactor *factor, const double *vector, double *kept);
void sparse_recover(SparseFactor *factor, double *vector, const double *kept);

/* For absorbing a Schur complement. */

bool symmetric_is_dense(const Symmetric *matrix);
bool symmetric_has_room(const Symmetric *matrix, const Complement *complement);
/* Makes the matrix too large for good. */
void symmetric_give_up(Symmetric *matrix);
void symmetric_never_delay(Symmetric *matrix);
/* Gives a sparse matrix so many more pivots until it is cleared. Returns the first's number. */
size_t symmetric_inherit(Symmetric *matrix, size_t count);

/* The sender found its delayed pivots positive definite, but in another order rounding may say
 * otherwise. So their unit diagonal is raised a little after each failure. */
static inline double next_inherited_shift(double shift)
{
    return shift > 0 ? 2 * shift : DBL_EPSILON;
}

#endif
