/* Finds the daemons that a command is for: by its options, in a folder, or among the services of
 * this host. docs/operating.md has the rules. */
#ifndef ASYMM_CTL_TARGETS_H
#define ASYMM_CTL_TARGETS_H

#include "ctl/client.h"
#include "ctl/options.h"

typedef struct {
    bool is_cluster; /* a folder of nodes was named, be there only one in it */
    size_t count;
    char **names; /* of the nodes' folders; NULL unless it is a cluster */
    char **files; /* each is NULL unless the node's file was read */
    char **endpoints;
    ClientKeys *keys;
} Targets;

/* `place` is a node's file, a node's folder, a folder of those, or NULL. Release the targets also
 * after a failure. */
bool targets_find(Targets *targets, const char *place, const Options *options, Error *error);
/* Keeps those of a cluster whose flag is set, in their order. */
void targets_keep(Targets *targets, const bool *is_kept);
void targets_free(Targets *targets);

#endif
