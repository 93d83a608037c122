/* What a method borrows. Each part has one owner, the node, and outlives the method. */
#ifndef ASYMM_AGREE_SOLVE_H
#define ASYMM_AGREE_SOLVE_H

#include "agree/budget.h"
#include "agree/census.h"
#include "kkt/best.h"
#include "net/tree.h"

typedef struct {
    const Settings *settings;
    Links *links;
    Tree *tree;
    const Census *network;
    Slice *slice;
    Iterate *iterate;
    Result *result;
    Budget *budget;
    void (*cycle_ended)(void *context); /* call it after each snapshot that ends a cycle */
    void *context;
} Solve;

/* The limit that this node has reached, or OUTCOME_NONE. */
Outcome solve_limit(const Solve *solve);

/* Elements in one message between neighbours; two such runs fit in one frame. */
enum { LONGEST_RUN = 12000 };
/* The same for a message of two vectors, which should be no larger than a block. */
size_t solve_longest_run(const Solve *solve);

/* Makes the iterate the latest snapshot. `residuals` is NULL if nothing was measured there. */
void solve_take_snapshot(const Solve *solve, double objective, const Residuals *residuals);
/* The network has ranked the latest snapshot first. */
void solve_keep_as_best(const Solve *solve);

#endif
