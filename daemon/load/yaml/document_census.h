/* Counts a YAML text's values without libyaml, which needs over a second to reach the limit. */
#ifndef ASYMM_LOAD_YAML_DOCUMENT_CENSUS_H
#define ASYMM_LOAD_YAML_DOCUMENT_CENSUS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *place; /* where the text passes a limit; NULL if it is not known to */
    bool is_too_deep;  /* or else it has too many values */
} Excess;

/* Counts scalars, aliases and brackets. In valid YAML it never counts too many: it gives up at a
 * form that it cannot follow, such as a block scalar. */
Excess document_find_excess(const char *text, size_t value_limit, size_t depth_limit);

#endif
