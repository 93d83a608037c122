/* What a Cluster keeps of its file, for checking the network and for splitting. */
#ifndef ASYMM_LOAD_CLUSTER_H
#define ASYMM_LOAD_CLUSTER_H

#include "common/names.h"
#include "load/endpoint.h"
#include "load/source.h"

typedef struct {
    const Value *name;
    const Value *written; /* its problem, merged with the common one */
    const Value *problem; /* the same, with the overrides */
    const Value *solver;  /* merged too, with the overrides; may be NULL */
    Address address;
    bool only_dials;    /* `reachable: false` */
    size_t *neighbours; /* positions in the cluster, in the order of NodeFile.neighbours */
} Member;

struct ClusterSource {
    Source file;
    Member *members; /* in the order of Cluster.nodes */
    Names positions;
    Table edges; /* from a pair of positions to the edge's line */
};

static inline uint64_t network_edge_key(size_t a, size_t b)
{
    return a < b ? (uint64_t)a << 32U | b : (uint64_t)b << 32U | a;
}

static inline bool network_find_edge(const Cluster *cluster, size_t a, size_t b, uint32_t *line)
{
    size_t probe = 0;
    return table_next(&cluster->source->edges, network_edge_key(a, b), &probe, line);
}

/* Reads `edges` into each node's neighbours, and checks that the network is connected. */
bool network_read_edges(Cluster *cluster, Error *error);
/* Checks that the holders of each variable and total agree on its shape and are connected, and that
 * the kinks in totals are exact. Warns of names that seem misspelt. */
bool network_check_sharing(Cluster *cluster, Error *error);
/* Refuses scalars x[...] of a .nl file beside a neighbour's array x, which they would not share. */
bool network_check_arrays(const Cluster *cluster, Error *error);

#endif
