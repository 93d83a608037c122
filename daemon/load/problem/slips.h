/* Warnings about a `problem` section that loads, but is unlikely to say what was meant. */
#ifndef ASYMM_LOAD_PROBLEM_SLIPS_H
#define ASYMM_LOAD_PROBLEM_SLIPS_H

#include "common/warning_list.h"
#include "load/yaml/value.h"

/* Rows that YAML joined, and numbers that it cut at a thousands separator. */
void slips_find_misread(const Value *section, WarningList *warnings);
/* Variables of a node's `own` section that lose the bounds or the privacy of the common ones. */
void slips_find_dropped(const Value *common, const Value *own, const char *node,
                        WarningList *warnings);

#endif
