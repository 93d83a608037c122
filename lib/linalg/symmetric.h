/* A symmetric matrix whose first `pivots` unknowns are eliminated by Cholesky's method. The rest
 * are kept: their Schur complement is for someone else to solve. */
#ifndef ASYMM_LINALG_SYMMETRIC_H
#define ASYMM_LINALG_SYMMETRIC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Past the first limit a matrix must be sparse. The Schur complement is always dense. */
enum { DENSE_SIZE_LIMIT = 3000, SYMMETRIC_SIZE_LIMIT = 50000, KEPT_SIZE_LIMIT = 2000 };

/* Plain loops factor a smaller one, where the set-up of LAPACK would dominate. */
enum { SMALLEST_FOR_LAPACK = 16 };

typedef struct Symmetric Symmetric;

Symmetric *symmetric_new(size_t size, size_t pivots);
void symmetric_free(Symmetric *matrix);

void symmetric_clear(Symmetric *matrix);
/* Adds to the entry and, off the diagonal, to its mirror image. */
void symmetric_add(Symmetric *matrix, size_t row, size_t column, double value);

/* Factors the pivots with `shift` added to their diagonal; an infinite shift pins that unknown at
 * zero. Returns false if they are not positive definite. The entries stay, for another try. */
bool symmetric_factor(Symmetric *matrix, const double *shift);

/* Whether the last factorization failed because its factor would fill in beyond reason. */
bool symmetric_is_too_large(const Symmetric *matrix);

/* The rest need a factorization. */

/* Writes the Schur complement's lower triangle, row by row. */
void symmetric_complement(Symmetric *matrix, double *triangle);
/* Eliminates the pivots from a right side: its tail becomes that of the Schur complement. Its head
 * is then only good for linear combinations and for symmetric_recover. */
void symmetric_reduce(Symmetric *matrix, double *vector);
/* Given a reduced right side whose tail was replaced by the kept unknowns, solves for the pivots.
 */
void symmetric_recover(Symmetric *matrix, double *vector);

static inline size_t triangle_size(size_t size)
{
    return size * (size + 1) / 2;
}

#endif
