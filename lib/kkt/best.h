/* The points that a solve keeps for its result, and how it ranks them. */
#ifndef ASYMM_KKT_BEST_H
#define ASYMM_KKT_BEST_H

#include "kkt/judge.h"
#include "kkt/uncertainty.h"

/* A point with its multipliers and what was measured there. */
typedef struct {
    double *x;
    double *multiplier;
    bool is_measured;
    double objective;
    double violation;
    double disagreement;
    double stationarity;
    uint64_t iteration; /* in its epoch; the same at every node */
    uint64_t edition;   /* how often it was overwritten */
} Snapshot;

Snapshot snapshot_new(const Model *model);
void snapshot_free(Snapshot *snapshot);
void snapshot_copy(Snapshot *to, const Snapshot *from, const Model *model);

/* What the network knows of its best point. A zeroed one knows of none. */
typedef struct {
    bool is_set;
    double least_infeasibility; /* of any point */
    double infeasibility;
    double objective; /* NaN if the method does not add it up */
} BestRank;

/* It belongs to the solve, and outlives attempts and changes of method. */
typedef struct {
    Snapshot latest; /* the result, once the solve has ended */
    Snapshot best;
    BestRank rank;
    Evidence history;
    Uncertainty uncertainty; /* from when the method has found it until the verdict */
} Result;

/* The one that a verdict is about. */
static inline Snapshot *result_point(Result *result, bool is_latest)
{
    return is_latest || !result->best.is_measured ? &result->latest : &result->best;
}

/* The one ranking: feasibility first, then the objective, then the later point. Returns whether
 * this point is the best so far, and notes it. */
bool best_rank(BestRank *rank, const Residuals *residuals, double objective, double tolerance);

#endif
