/* Neighbours agree on the lengths of the variables that they share, and the network on the
 * objective's stakes, in rounds between neighbours. It is for a method that does not begin with a
 * pass over the tree. */
#ifndef ASYMM_AGREE_SCALES_H
#define ASYMM_AGREE_SCALES_H

#include "agree/solve.h"

typedef struct ScaleExchange ScaleExchange;

/* All but the last are the same at every node. */
typedef struct {
    double heaviest; /* of the objective's stakes in a variable at the start; positive */
    double lightest;
    StopCause cause;      /* of a node whose start is not defined */
    uint64_t common_mark; /* 0 unless all nodes gave the same */
    size_t depth;         /* of this node in the tree, which comes down in the same rounds */
} NetworkScales;

/* `mark` names what the node has kept from an earlier solve, and is 0 for nothing. */
ScaleExchange *scale_exchange_new(const Solve *solve, uint64_t mark);
void scale_exchange_free(ScaleExchange *exchange);
/* Updates the iterate's scaling as it goes, and fills `scales` once it is complete. */
Reading scale_exchange_advance(ScaleExchange *exchange, NetworkScales *scales);

#endif
