/* The `solver` section of a node or cluster file. NULL is the same as an empty section. */
#ifndef ASYMM_LOAD_SOLVER_SECTION_H
#define ASYMM_LOAD_SOLVER_SECTION_H

#include "load/config.h"
#include "load/yaml/value.h"

/* Returns the overrides as a `solver` section, or NULL if one is wrong. */
const Value *solver_section_from_overrides(Pool *pool, Overrides overrides, Error *error);
bool solver_section_apply(const Value *section, Settings *settings, Error *error);

#endif
