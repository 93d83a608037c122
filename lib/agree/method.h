/* What a method supplies. It borrows a Solve and says what should happen next; it never sees the
 * node, the phase, the epoch or another method. */
#ifndef ASYMM_AGREE_METHOD_H
#define ASYMM_AGREE_METHOD_H

#include "agree/solve.h"

typedef struct {
    WarmStart warm_start;  /* of the network's iterate */
    bool may_hand_over;    /* another method stands by, for when this one is in trouble */
    uint64_t sweep_budget; /* or for when a node has swept its variables so often */
} MethodStart;

typedef enum {
    NEXT_WAIT,  /* go on once a message or the deadline has come */
    NEXT_GO_ON, /* at once */
    NEXT_HAND_OVER,
    NEXT_FINISHED,
    NEXT_MALFORMED, /* a neighbour's message was, so the exchange cannot go on */
} Next;

/* All nodes come to the same one. */
typedef struct {
    Outcome outcome;
    StopCause cause;
    bool is_latest;       /* the result is the latest snapshot, not the best */
    WarmStart warm_start; /* for NEXT_HAND_OVER: of the iterate that it leaves */
} Conclusion;

typedef struct {
    double disagreement;
    double penalty;
} LinkFigures;

/* What a method carries from one epoch to the next, and across restarts. */
typedef struct {
    void *(*create)(const Solve *solve);
    void (*destroy)(void *memory);
    /* The link's border has other elements now. */
    void (*reset_border)(void *memory, size_t link);
    /* The next solve starts cold. */
    void (*forget)(void *memory);
    void (*save)(const void *memory, Buffer *state);
    /* Called to check the state, and only then with `applies`. */
    void (*load)(void *memory, Reader *state, bool applies);
    /* These two are about the latest snapshot. The second writes, by element of x, how far the
     * neighbour's copy is off, relative to its size. */
    LinkFigures (*link_figures)(const void *memory, size_t link);
    void (*gaps)(const void *memory, size_t link, double *gaps);
} MethodMemory;

/* Saves a warm solve one pass over the tree: what the method first sends up goes with the roll
 * call, before the network has chosen it again. `reports` are the children's, by link. */
typedef struct {
    size_t size_limit; /* of a slice: for a larger one, arithmetic outweighs the pass */
    /* Appends the subtree's report, or nothing if a child's is malformed. */
    void (*report)(const Solve *solve, const Buffer *reports, Buffer *out);
    /* Straight after `begin`, if every node has reported and nothing has changed since. */
    void (*take)(void *run, const Buffer *reports);
} MethodHeadStart;

typedef struct Method {
    const char *name;
    Range message_kinds;
    /* Returns the state of one run, which the next four take. */
    void *(*begin)(const Solve *solve, void *memory, MethodStart start);
    /* Does what it can, up to one step. Fills `conclusion` to finish or to hand over. */
    Next (*advance)(void *run, Conclusion *conclusion);
    double (*deadline)(const void *run);        /* NULL if only messages wake it */
    const char *(*stage_name)(const void *run); /* NULL if that is the method's name */
    void (*end)(void *run);
    const MethodMemory *memory;        /* NULL if the iterate is all that it needs */
    const MethodHeadStart *head_start; /* may be NULL */
} Method;

#endif
