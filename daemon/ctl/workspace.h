/* What a cluster needs to run on this machine: a temporary folder of node files, and ports. */
#ifndef ASYMM_CTL_WORKSPACE_H
#define ASYMM_CTL_WORKSPACE_H

#include "load/config.h"

/* A zeroed Workspace is empty. The arrays go by node. */
typedef struct {
    char *directory;
    size_t count;
    int *reservations; /* sockets that keep the ports from others */
    char **endpoints;
    size_t port_count; /* of the endpoints and their reservations */
    char **node_files;
    char **log_files;
    char **controls;
} Workspace;

/* Remove it also after a failure. */
bool workspace_create(Workspace *workspace, const Cluster *cluster, bool keeps_state, Error *error);
void workspace_remove(Workspace *workspace);

#endif
