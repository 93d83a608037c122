/* Neighbours agree on the lengths of the variables that they share, and the network on the
 * objective's stakes, in rounds between neighbours. It is for a method that uses no tree. */
#ifndef ASYMM_AGREE_SCALES_H
#define ASYMM_AGREE_SCALES_H

#include "agree/solve.h"

typedef struct ScaleExchange ScaleExchange;

/* The same at every node. */
typedef struct {
    double heaviest; /* of the objective's stakes in a variable at the start; positive */
    double lightest;
    StopCause cause; /* of a node whose start is not defined */
} NetworkScales;

ScaleExchange *scale_exchange_new(const Solve *solve);
void scale_exchange_free(ScaleExchange *exchange);
/* Updates the iterate's scaling as it goes, and fills `scales` once it is complete. */
Reading scale_exchange_advance(ScaleExchange *exchange, NetworkScales *scales);

#endif
