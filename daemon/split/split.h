/* Splits a cluster into one folder for each node. */
#ifndef ASYMM_SPLIT_SPLIT_H
#define ASYMM_SPLIT_SPLIT_H

#include "load/config.h"

typedef struct {
    const char *directory;
    unsigned base_port;
    /* If not NULL: cluster_endpoint_count of them, in place of `address` and base_port. */
    const char *const *endpoints;
    /* For one run, in a new and private `directory`: no state, and no record for a later split. */
    bool is_temporary;
    bool keeps_state; /* even if temporary; a `set` of several nodes needs it */
} SplitOptions;

/* One for each node, and one for each edge of a node that only dials out. */
size_t cluster_endpoint_count(const Cluster *cluster);

/* Writes DIRECTORY/NAME/node.yaml for each node, with that node's data and key alone beside it. A
 * key that is there is kept. If that would replace a file that it did not write, it fails before it
 * writes anything. */
bool cluster_split(const Cluster *cluster, const SplitOptions *options, Error *error);

#endif
