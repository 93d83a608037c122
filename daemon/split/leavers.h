/* The folders of nodes that have left the cluster file. They keep their keys and state, and get a
 * mark by which commands for the whole cluster pass over them. */
#ifndef ASYMM_SPLIT_LEAVERS_H
#define ASYMM_SPLIT_LEAVERS_H

#include "load/config.h"

#define LEAVER_MARK "left-the-cluster"

/* Marks the folders that an earlier split wrote for other nodes, and clears the cluster's own. */
bool leavers_mark(const Cluster *cluster, const char *directory, Error *error);

#endif
