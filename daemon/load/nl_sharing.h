/* Warns where a .nl model may share other variables than its author meant. Such models are written
 * apart, so names meet by chance, and an exporter drops what is fixed or unused. */
#ifndef ASYMM_LOAD_NL_SHARING_H
#define ASYMM_LOAD_NL_SHARING_H

#include "load/config.h"
#include "load/yaml/value.h"

/* Adds to cluster->warnings. The holders of each variable must be known to be connected. */
void nl_sharing_review_cluster(Cluster *cluster);
/* Adds to file->warnings what can be told without the neighbours' models. */
void nl_sharing_review_node(NodeFile *file, const Value *problem);

#endif
