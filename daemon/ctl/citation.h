/* A daemon of `run` cites its temporary node file, which the user never sees. */
#ifndef ASYMM_CTL_CITATION_H
#define ASYMM_CTL_CITATION_H

#include "common/record.h"
#include "load/config.h"

/* Where a node's result cites an expression by its line in `node_file`, makes it cite the line of
 * the cluster file instead. `node_file` must still exist. */
void citation_restore(Record *result, const char *node_file, const Cluster *cluster, size_t node);

#endif
