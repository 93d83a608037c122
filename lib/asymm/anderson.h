/* Anderson's acceleration, in Pulay's form: of the affine combinations of the last cycles' points,
 * take the one whose KKT residual would be least if the residual were linear. Any points will do,
 * so penalties, schedules and steps may change between them. This part sees only sums over the
 * network, and runs at the tree's root. */
#ifndef ASYMM_ASYMM_ANDERSON_H
#define ASYMM_ASYMM_ANDERSON_H

#include "asymm/parameters.h"
#include "linalg/complement.h"

enum { MOST_PAIR_SUMS = ANDERSON_DEPTH * (ANDERSON_DEPTH + 1) / 2 };

/* Move i leads from the latest point to the one i + 1 cycles before, and changes the residual r by
 * d_i. The matrices are lower triangles by rows, so that fewer moves are a prefix. */
typedef struct {
    size_t moves;
    double square;                    /* r . r */
    double slope[ANDERSON_DEPTH];     /* d_i . r */
    double gram[MOST_PAIR_SUMS];      /* d_i . d_j */
    double curvature[MOST_PAIR_SUMS]; /* of the augmented Lagrangian in x, between moves i and j */
} AndersonSums;

/* The next cycle starts at the latest point plus these multiples of the moves. */
typedef struct {
    size_t moves;
    double weight[ANDERSON_DEPTH];
} Mixture;

/* Keeps the moves that both have, and none if a sum is not finite. */
void anderson_add(AndersonSums *into, const AndersonSums *other);

/* Uses only as many of the latest moves as span a space of positive curvature, and none if
 * the mixture would only undo the last cycle. */
Mixture anderson_mixture(const AndersonSums *sums);

#endif
