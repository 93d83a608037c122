/* The points that a solve keeps for its result, and how it ranks them. */
#ifndef ASYMM_KKT_BEST_H
#define ASYMM_KKT_BEST_H

#include "kkt/residuals.h"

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

typedef struct {
    Snapshot latest; /* the result, once the solve has ended */
    Snapshot best;
} Result;

/* The interior-point ranking: the most feasible point, and among feasible ones the lowest. Start
 * both at INFINITY. */
typedef struct {
    double infeasibility;
    double objective;
} BestRank;

/* Each returns whether the point is the best so far, and notes it. */
bool rank_by_feasibility(BestRank *best, const Residuals *residuals, double objective,
                         double tolerance);
/* The ranking for a method whose points are never quite feasible. */
bool rank_by_error(double *lowest_error, double error);
double kkt_error(const Residuals *residuals, double objective_scale);

#endif
