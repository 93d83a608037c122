/* Anderson's acceleration, in Pulay's form: of the affine combinations of the last cycles' points,
 * take the one whose KKT residual would be least if the residual were linear. Any points will do,
 * so penalties, schedules and steps may change between them. This part sees only sums over the
 * network, and runs at the tree's root. */
#ifndef ASYMM_ASYMM_ANDERSON_H
#define ASYMM_ASYMM_ANDERSON_H

#include "asymm/parameters.h"
#include "linalg/complement.h"

#include <stdbool.h>

enum { MOST_PAIR_SUMS = ANDERSON_DEPTH * (ANDERSON_DEPTH + 1) / 2 };

/* Move i leads from the point i cycles ago to the one before it, and changes the residual r by d_i.
 * The matrices are lower triangles by rows, so that fewer moves are a prefix. */
typedef struct {
    size_t moves;
    double square;                    /* r . r */
    double slope[ANDERSON_DEPTH];     /* d_i . r */
    double gram[MOST_PAIR_SUMS];      /* d_i . d_j */
    double curvature[MOST_PAIR_SUMS]; /* of the augmented Lagrangian in x, between moves i and j */
    double stiffness;                 /* the penalties' part of that, along the latest move */

    size_t steady; /* how many of the latest moves were made with the rows that bind now */
    /* Of the inequality that is nearest to letting go, in shares of its multiplier. */
    double haste;                /* what the next multiplier step would take off; 0 for no row */
    double fall[ANDERSON_DEPTH]; /* what move i adds */
} AndersonSums;

/* The next cycle starts at the latest point plus these multiples of the moves. */
typedef struct {
    size_t moves;
    double weight[ANDERSON_DEPTH];
    bool is_too_soft; /* the latest move curves downwards, and would not with twice the penalties */
} Mixture;

/* Keeps the moves that both have, and none if a sum is not finite. */
void anderson_add(AndersonSums *into, const AndersonSums *other);

/* Uses only as many of the latest moves as span a space of positive curvature, and none if
 * the mixture would only undo the last cycle. Where the residual stands still until a row lets go,
 * it goes on to that point. */
Mixture anderson_mixture(const AndersonSums *sums);

#endif
