/* A sparse symmetric matrix that may be singular, for entries of its inverse. As in symmetric.h the
 * first `pivots` unknowns are eliminated, and the rest are kept for someone else.
 *
 * A pivot that rounding could account for is dropped, which leaves a generalized inverse. That is
 * right for the unknowns that the null space does not move, and random probes tell which those are.
 */
#ifndef ASYMM_LINALG_SEMIDEFINITE_H
#define ASYMM_LINALG_SEMIDEFINITE_H

#include "linalg/wide.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Each unknown has a number in each of several vectors, which are reduced and solved together. */
enum { PROBE_COUNT = 4 };
enum {
    VECTOR_SIDE, /* a right side, and then the solution */
    /* Random, with the variance of the diagonal's error. Once reduced, that of the pivot's. */
    VECTOR_NOISE,
    VECTOR_ROUNDING = VECTOR_NOISE, /* once inverted: the error of the inverse's diagonal */
    /* Once solved, random with the variance that the dropped pivots could add at the least. */
    VECTOR_DOUBT = VECTOR_NOISE + PROBE_COUNT,
    VECTOR_COUNT = VECTOR_DOUBT + PROBE_COUNT,
};

typedef struct {
    uint32_t row;
    uint32_t column;
    Wide value;
} WideEntry;

/* As a Complement, it has the delayed pivots and then the kept unknowns. */
typedef struct {
    size_t size;
    size_t delayed;
    double *vectors;    /* reduced; VECTOR_COUNT numbers an unknown */
    WideEntry *entries; /* of the lower triangle */
    size_t count;
} WideComplement;

typedef struct Semidefinite Semidefinite;

/* Matrices whose Schur complements meet need different seeds. */
Semidefinite *semidefinite_new(size_t size, size_t pivots, uint64_t seed);
void semidefinite_free(Semidefinite *matrix);

/* One more unknown to eliminate. Returns its index, which is `size` or more. */
size_t semidefinite_add_pivot(Semidefinite *matrix);
/* Adds to the entry and its mirror image. Even a 0 makes that entry of the inverse available. */
void semidefinite_add(Semidefinite *matrix, size_t row, size_t column, Wide value);
/* Says that the unknown's diagonal may be off by so much more. */
void semidefinite_add_noise(Semidefinite *matrix, size_t unknown, double error);
/* VECTOR_COUNT numbers; those of the next unknown follow. */
double *semidefinite_vectors(Semidefinite *matrix, size_t unknown);
double semidefinite_doubt(const Semidefinite *matrix, size_t unknown);

/* Once only. It reduces the vectors too. `is_pinned` holds some of the first `pivots` at 0.
 * Returns false if the factor is too large to hold. */
bool semidefinite_factor(Semidefinite *matrix, const bool *is_pinned);
WideComplement semidefinite_complement(const Semidefinite *matrix);
void wide_complement_free(WideComplement *complement);

/* The solutions of the complement's unknowns, laid out as its vectors. */
void semidefinite_take_solutions(Semidefinite *matrix, const double *vectors);
/* Given those, finds the rest. */
void semidefinite_solve(Semidefinite *matrix);
/* Given the inverse at the complement's entries, finds it wherever the factor has one, by
 * Takahashi's recurrence. That costs about two factorizations. */
void semidefinite_invert(Semidefinite *matrix, const double *kept);
/* At the diagonal, or at an entry that was added. */
double semidefinite_inverse_at(const Semidefinite *matrix, size_t row, size_t column);

#endif
