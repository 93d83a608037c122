/* A matrix as a user's callback writes it, in any order, and its way into compressed rows. */
#ifndef ASYMM_API_TRIPLETS_H
#define ASYMM_API_TRIPLETS_H

#include "asymm.h"
#include "model/model.h"

typedef struct {
    size_t count;
    double *values; /* for the callback to write */
    size_t *slot;   /* where each value goes in compressed rows; NULL if they are in that order */
} Triplets;

typedef struct {
    size_t rows;
    size_t columns;
    bool is_symmetric; /* then only the lower triangle is kept */
} MatrixForm;

/* Checks the user's sparsity, and writes the compressed one. */
bool triplets_lay_out(Triplets *entries, asymm_sparsity given, MatrixForm form, Sparsity *sparsity,
                      Error *error);
void triplets_free(Triplets *entries);

/* Writes the `count` values of the compressed rows. */
void triplets_compress(const Triplets *entries, double *compressed, size_t count);

#endif
