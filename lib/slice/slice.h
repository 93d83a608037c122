/* The problem that the methods see: the user's model, where it starts, and what it shares with each
 * neighbour. */
#ifndef ASYMM_SLICE_SLICE_H
#define ASYMM_SLICE_SLICE_H

#include "kkt/scaling.h"
#include "slice/flows.h"

/* What is shared over one link. */
typedef struct {
    size_t *variables; /* that both ends declare */
    size_t variable_count;
    size_t size;
    uint32_t *element;     /* of x, rising */
    uint32_t *their_order; /* the position in `element` of each one in the neighbour's messages */
    size_t *namesakes;     /* variables that the neighbour has in another spelling only */
    size_t namesake_count;
} Border;

/* What alone.h goes by. */
typedef struct {
    double *values;   /* by the user's element, as last agreed; NULL before that */
    bool was_whole;   /* that was once with every neighbour */
    bool *was_shared; /* by the user's variable: with a neighbour that was then left out */
    bool *is_adrift;  /* likewise: in this epoch it may be cut off, and nothing holds it */
} Agreement;

typedef struct {
    Model *user;      /* borrowed */
    Model *whole;     /* with its flows, if it has totals */
    Model *model;     /* a view of that, with the agreed start, bounds and scale */
    Branch *branches; /* by total */
    size_t total_count;
    bool has_curvature;  /* it is prepared, and its Newton matrix can be held */
    Border *borders;     /* by link */
    size_t border_count; /* with the links that are left out, whose borders are empty */
    Agreement agreement;
    bool is_surveyed; /* on the present terms; the next three are from then */
    bool start_is_defined;
    double *moved_start; /* NULL if the model's own serves */
    Error *failure;      /* why the model could not be evaluated, or NULL; never sent */
} Slice;

/* How good a start an iterate is. The numbers travel and are stored. */
typedef enum {
    START_COLD,
    START_MIDWAY, /* a solve was interrupted */
    START_SOLVED, /* it solves this problem or one like it */
} WarmStart;

/* Outlives epochs and changes of method. All of it is in the user's units. */
typedef struct {
    double *x;
    double *multiplier; /* by row */
    Scaling scaling;
    WarmStart warm_start;
    bool *is_given; /* by variable: the user chose its value for the next solve */
} Iterate;

Slice slice_new(Model *model, size_t link_count);
void slice_free(Slice *slice);
/* Where to write a failure. It is made on first use, as it is larger than a small node. */
Error *slice_failure(Slice *slice);

/* At the model's start, and without scales until the survey. */
Iterate iterate_new(const Slice *slice);
void iterate_free(Iterate *iterate);
/* Puts x at that start. */
void slice_start(const Slice *slice, double *x);

/* For when the links change places. */
void slice_clear_borders(Slice *slice);

/* Takes `element` over. Returns false if the border had just these elements already. */
bool border_set_elements(Border *border, uint32_t *element, size_t size);

#endif
