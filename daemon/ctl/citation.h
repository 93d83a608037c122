/* A daemon of `run` cites its temporary node file, which the user never sees. */
#ifndef ASYMM_CTL_CITATION_H
#define ASYMM_CTL_CITATION_H

#include "common/record.h"
#include "load/config.h"

/* If the result's `place` is an expression of `node_file`, makes its sentences cite that line of
 * the cluster file instead. Removes `place`. `node_file` must still exist. */
void citation_restore(Record *result, const char *node_file, const Cluster *cluster, size_t node);

#endif
