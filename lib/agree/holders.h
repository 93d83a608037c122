/* The holders of each total find a tree among themselves, which becomes the slice's Branch. Every
 * node of a network with totals takes part. */
#ifndef ASYMM_AGREE_HOLDERS_H
#define ASYMM_AGREE_HOLDERS_H

#include "agree/solve.h"

typedef struct Holders Holders;

/* This node's Census.common_totals. */
uint64_t holders_digest(const Model *model);

Holders *holders_new(const Solve *solve);
void holders_free(Holders *holders);
Reading holders_advance(Holders *holders);

/* Once it is complete. All nodes have the same conflict; with one, the trees are of no use. */
StopCause holders_conflict(const Holders *holders);
/* How a conflict names a total. */
uint64_t holders_key(const Total *total);

#endif
