/* The network's prices and totals, from the nodes' shares. */
#ifndef ASYMM_CTL_PRICES_H
#define ASYMM_CTL_PRICES_H

#include "common/record.h"

/* Adds `totals` to the open map if a node has some, and `constraints` and `bounds` if the results
 * are all of one solution. */
void prices_write(Writer *writer, const Object *const *results, size_t count);

#endif
