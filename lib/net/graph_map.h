/* A map of a small network's links, from which one node can find its centre and its diameter.
 * A node is known on it by a hash of its name. */
#ifndef ASYMM_NET_GRAPH_MAP_H
#define ASYMM_NET_GRAPH_MAP_H

#include "net/tree.h"

typedef struct {
    uint64_t from;
    uint64_t to;
} Arc;

/* A zeroed GraphMap is empty, which is also what one becomes that is too large. */
typedef struct {
    Arc *arcs;
    size_t count;
} GraphMap;

/* An arc to each neighbour. */
GraphMap graph_map_of_links(const Links *links);
/* If either is empty, so is the result: only a whole map is of use. */
void graph_map_join(GraphMap *map, const GraphMap *other);
void graph_map_free(GraphMap *map);

void graph_map_put(Buffer *out, const GraphMap *map);
void graph_map_get(Reader *reader, GraphMap *map);

typedef struct {
    size_t diameter;
    size_t radius;
    GraphMap tree; /* of that height: an arc from each node to its parent */
} Centre;

/* Returns false unless the map connects exactly `size` nodes. The result depends on names alone. */
bool graph_map_find_centre(const GraphMap *map, size_t size, Centre *centre);

/* Takes this node's parent and children from a Centre's tree. Returns false if its parent there is
 * not a neighbour. */
bool graph_map_apply_tree(const GraphMap *map, const Links *links, Tree *tree);

#endif
