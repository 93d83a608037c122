/* The `problem` and `solver` sections, which node and cluster files have in common. A section may
 * be NULL, which is the same as empty. */
#ifndef ASYMM_CONFIG_SECTIONS_H
#define ASYMM_CONFIG_SECTIONS_H

#include "config/config.h"
#include "config/data.h"

/* Checks the section's outline; the two functions after it rely on that. */
bool problem_section_check(const Value *section, Error *error);
/* What a node of a cluster solves. Parts with nothing in them are left out. */
const Value *problem_section_merge(Pool *pool, const Value *common, const Value *own);
Model *problem_section_compile(const Value *section, DataFiles *files, Error *error);

/* Returns the overrides as a `solver` section, or NULL if one is wrong. */
const Value *solver_section_from_overrides(Pool *pool, Overrides overrides, Error *error);
bool solver_section_apply(const Value *section, Settings *settings, Error *error);

#endif
