/* A symmetric matrix whose first `pivots` unknowns are eliminated by Cholesky's method. The rest
 * are kept: their Schur complement is for someone else to solve. */
#ifndef ASYMM_LINALG_SYMMETRIC_H
#define ASYMM_LINALG_SYMMETRIC_H

#include "linalg/complement.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* These bound memory; below them, estimated costs choose. The dense form takes 400 MB at the first,
 * and a full Schur complement 29 MB a message at the last. */
enum { DENSE_SIZE_LIMIT = 5000, SYMMETRIC_SIZE_LIMIT = 1000 * 1000, FULL_BORDER_LIMIT = 2700 };

/* Plain loops factor a smaller one, where the set-up of LAPACK would dominate. */
enum { SMALLEST_FOR_LAPACK = 16 };

typedef struct Symmetric Symmetric;

Symmetric *symmetric_new(size_t size, size_t pivots);
void symmetric_free(Symmetric *matrix);

void symmetric_clear(Symmetric *matrix);
/* Adds to the entry and, off the diagonal, to its mirror image. */
void symmetric_add(Symmetric *matrix, size_t row, size_t column, double value);
/* Adds weight * a a', where a has values[k] at unknowns[k], without making a sparse matrix dense.
 * A few long vectors are cheap; see symmetric_outer_cost. */
void symmetric_add_outer(Symmetric *matrix, double weight, const uint32_t *unknowns,
                         const double *values, size_t count);
/* Adds another matrix's Schur complement, whose kept unknown i is position[i] here. */
void symmetric_add_complement(Symmetric *matrix, const Complement *complement,
                              const uint32_t *position);

/* The time of one factorization, in multiplications of the sparse form: for the entries so far, for
 * a dense matrix, and what outer products add. */
double symmetric_cost(Symmetric *matrix);
double symmetric_dense_cost(size_t size);
double symmetric_outer_cost(size_t size, size_t products);

/* Factors the pivots with `shift` added to their diagonal; an infinite shift pins that unknown at
 * zero. Returns false if they are not positive definite. The entries stay, for another try. */
bool symmetric_factor(Symmetric *matrix, const double *shift);

/* Whether the last factorization failed because the matrix or its factor would not fit. */
bool symmetric_is_too_large(const Symmetric *matrix);

/* The rest need a factorization. */

void symmetric_complement(Symmetric *matrix, Complement *complement);
/* Eliminates the pivots from a right side: its tail becomes that of the Schur complement. Its head
 * is then only good for linear combinations and for symmetric_recover. */
void symmetric_reduce(Symmetric *matrix, double *vector);
/* Given a reduced right side whose tail was replaced by the kept unknowns, solves for the pivots.
 */
void symmetric_recover(Symmetric *matrix, double *vector);

#endif
