/* The items of `--set` for a cluster: solver.KEY=VALUE and NODE.NAME=VALUE. */
#ifndef ASYMM_LOAD_OVERRIDES_H
#define ASYMM_LOAD_OVERRIDES_H

#include "load/cluster.h"
#include "load/problem/data.h"

/* Returns the settings among them as a `solver` section, or NULL if one is wrong. */
const Value *overrides_solver_section(Source *file, Overrides overrides, Error *error);
/* Puts the parameters among them into the members' problems. */
bool overrides_set_parameters(ClusterSource *source, Overrides overrides, DataFiles *files,
                              Error *error);

#endif
