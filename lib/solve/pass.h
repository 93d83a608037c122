/* The joint step works in passes over the spanning tree: an Order goes down from the root, and a
 * Tally of the whole network comes back up. */
#ifndef ASYMM_SOLVE_PASS_H
#define ASYMM_SOLVE_PASS_H

#include "solve/outcome.h"
#include "solve/residuals.h"

typedef enum {
    PASS_LINEARIZE, /* move, then eliminate; down: the point; up: Schur complement and 3 vectors */
    PASS_DIRECTION, /* down: the Newton step; up: how far it may go, and as PASS_TRY */
    PASS_SHAKE,     /* as PASS_DIRECTION, with a random step of relative size `length` */
    PASS_TRY,       /* up: merit and violation at several step lengths */
    PASS_CORRECT,   /* up: one vector, for a second-order correction of the step last tried */
    PASS_END,       /* nothing comes up */
    PASS_COUNT,
} PassKind;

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
    double barrier;     /* mu */
    double unit;        /* of the objective: it scales penalties and the first multipliers */
    double softness;    /* a row's penalty is unit / (softness * its scale^2) */
    double damping;     /* the least regularization */
    double length;      /* of the step to take, or of the first to try; each next one is halved */
    double dual_length; /* of the step in the multipliers of bounds and inequalities */
} OrderNumbers;

typedef struct {
    PassKind pass;
    Entry entry;
    bool is_corrected; /* it is about the corrected step, not the plain one */
    bool is_best;      /* the point last linearized is the best so far */
    unsigned trials;
    Outcome outcome; /* for PASS_END */
    OrderNumbers numbers;
} Order;

/* A point's worth. At a trial point outside the domain, `violation` is huge. */
typedef struct {
    double objective; /* while restoring: the penalty on the rows */
    double barrier;   /* the barrier terms, without mu */
    double violation; /* scaled 1-norm of the rows with their slacks */
} Worth;

static const double UNDEFINED_VIOLATION = 1e200;

/* Both halves hold only doubles, so that they can be merged and sent as arrays. */
typedef struct {
    struct {
        double objective;
        double objective_size;
        double complementarity;
        double true_violation; /* scaled 1-norm, without slacks */
        double pairs;          /* bounds and inequalities */
        double slope;          /* of objective plus barrier, along the step */
        Worth worth[TRIAL_LIMIT];
    } sums;
    struct {
        Residuals residuals;
        double slack_error; /* the largest scaled row with its slack */
        double product;     /* the largest multiplier times slack */
        double regularization;
        double primal_block; /* the step's largest share of the way to a bound */
        double dual_block;
        double stride; /* the largest move relative to its variable */
    } maxima;
} Tally;

enum {
    TALLY_SUM_COUNT = sizeof((Tally){0}.sums) / sizeof(double),
    TALLY_COUNT = sizeof(Tally) / sizeof(double),
    ORDER_NUMBER_COUNT = sizeof(OrderNumbers) / sizeof(double),
};

void tally_merge(Tally *into, const Tally *other);
bool tally_is_finite(const Tally *tally);

#endif
