/* The `problem` section of a node or cluster file. NULL is the same as an empty section. */
#ifndef ASYMM_LOAD_PROBLEM_PROBLEM_SECTION_H
#define ASYMM_LOAD_PROBLEM_PROBLEM_SECTION_H

#include "load/problem/data.h"
#include "model/model.h"

/* Checks the section's outline; the two functions after it rely on that. */
bool problem_section_check(const Value *section, Error *error);
/* What a node of a cluster solves. Parts with nothing in them are left out. */
const Value *problem_section_merge(Pool *pool, const Value *common, const Value *own);
Model *problem_section_compile(const Value *section, DataFiles *files, Error *error);

#endif
