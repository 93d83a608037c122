/* Finds the spanning tree, and gathers a census over it that every node then shares. */
#ifndef ASYMM_NET_DISCOVERY_H
#define ASYMM_NET_DISCOVERY_H

#include "net/tree.h"

typedef struct Discovery Discovery;

/* Reads one census, whose meaning is the caller's, and merges it into `into`, which may be empty.
 */
typedef void (*CensusMerger)(Buffer *into, Reader *census);

/* Call once every neighbour is greeted. Borrows the links and the tree; takes the census over. */
Discovery *discovery_new(Links *links, Tree *tree, Buffer census, CensusMerger merge);
void discovery_free(Discovery *discovery);

Reading discovery_advance(Discovery *discovery);

/* The whole network's, once discovery is complete. */
Reader discovery_census(const Discovery *discovery);

#endif
