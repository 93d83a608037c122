/* How far the copies of shared variables are apart, measured on the results themselves. */
#ifndef ASYMM_CTL_DISAGREEMENT_H
#define ASYMM_CTL_DISAGREEMENT_H

#include "common/record.h"
#include "load/config.h"

/* For each node, the largest difference over its edges; NaN if a result lacks a value. The results
 * are in the cluster's order. Release with free(). */
double *disagreements_measure(const Cluster *cluster, const Object *const *results);

#endif
