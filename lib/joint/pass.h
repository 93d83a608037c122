/* The joint step works in passes over the spanning tree: a Broadcast goes down from the root, and a
 * Reduction of the whole network comes back up. */
#ifndef ASYMM_JOINT_PASS_H
#define ASYMM_JOINT_PASS_H

#include "joint/parameters.h"
#include "kkt/outcome.h"
#include "kkt/residuals.h"

typedef enum {
    PASS_LINEARIZE, /* move, then eliminate; down: the point; up: Schur complement and 4 vectors */
    PASS_DIRECTION, /* down: the Newton step; up: how far it may go, and as PASS_TRY */
    PASS_PERTURB,   /* as PASS_DIRECTION, with a random step of relative size `length` */
    PASS_ESCAPE,    /* the same, along the directions in which the matrix is not definite */
    PASS_TRY,       /* up: merit and violation at several step lengths */
    PASS_CORRECT,   /* up: one vector, for a second-order correction of the step last tried */
    PASS_END,       /* nothing comes up */
    PASS_COUNT,
} PassKind;

static inline bool pass_is_nudge(PassKind pass)
{
    return pass == PASS_PERTURB || pass == PASS_ESCAPE;
}

/* How PASS_LINEARIZE treats slacks and multipliers. */
typedef enum {
    ENTRY_MOVE,    /* they follow the step */
    ENTRY_COLD,    /* they start afresh */
    ENTRY_WARM,    /* the multipliers are those of a nearby problem's solution */
    ENTRY_RESTORE, /* the objective is set aside, and they follow from the violation */
    ENTRY_COUNT,
} Entry;

enum { TRIAL_LIMIT = 8 };

typedef struct {
    double barrier; /* mu */
    double unit;    /* the objective's typical stake: it scales penalties and the first slacks */
    double heaviest_unit;       /* a row's penalty follows its multiplier up to this */
    double dual_regularization; /* a row's penalty is unit / (dual_regularization * its scale^2) */
    double damping;             /* the least regularization */
    double length;      /* of the step to take, or of the first to try; each next one is halved */
    double judged_unit; /* Yardstick.unit */
    double dual_length; /* of the step in the multipliers of bounds and inequalities */
} StepNumbers;

typedef struct {
    PassKind pass;
    Entry entry;
    bool is_corrected;    /* it is about the corrected step, not the plain one */
    bool is_best;         /* the point last linearized is the best so far */
    bool has_scales;      /* the first point comes with its scales */
    bool is_rough;        /* see Point */
    bool rescales;        /* the rows take their scales from this point */
    bool is_gauss_newton; /* the matrix leaves out the residuals' curvature */
    bool is_warm; /* constraints come to bind and let go at a step, with no barrier to lead them */
    bool looks_ahead; /* a second broadcast follows at once: see lookahead.h */
    bool adopts;      /* the last such one stands */
    unsigned trials;
    Outcome outcome; /* for PASS_END */
    StepNumbers numbers;
} Broadcast;

/* What the filter sees of a point. At a trial point outside the domain, `violation` is huge. */
typedef struct {
    double objective; /* while restoring: the penalty on the rows */
    double barrier;   /* the barrier terms, without mu */
    double violation; /* scaled 1-norm of the rows with their slacks */
} FilterMeasures;

static const double UNDEFINED_VIOLATION = 1e200;

typedef struct {
    struct {
        double objective;
        double rounding;     /* of the objective, also through the rows */
        double row_rounding; /* of the scaled 1-norm */
        double log_stakes;   /* of the objective, in the variables that no bound holds */
        double stake_count;
        double complementarity;
        double true_violation; /* scaled 1-norm, without slacks */
        double pairs;          /* bounds and inequalities */
        double derivative;     /* of objective plus barrier, along the step */
        FilterMeasures measures[TRIAL_LIMIT];
    } sums;
    struct {
        Residuals residuals;
        double slack_error; /* the largest scaled row with its slack */
        double product;     /* the largest multiplier times slack */
        double regularization;
        double scale_drift;  /* the factor by which a row's scale is out of date */
        double primal_block; /* the step's largest share of the way to a bound */
        double dual_block;
        double step_norm; /* the largest move relative to its variable */
    } maxima;
} Reduction;

/* The offset of each of a Reduction's fields, in the order in which they travel: the sums first. */
enum { REDUCTION_COUNT = sizeof(Reduction) / sizeof(double) };
size_t reduction_field(size_t index);

void reduction_merge(Reduction *into, const Reduction *other);
bool reduction_is_finite(const Reduction *reduction);

#endif
