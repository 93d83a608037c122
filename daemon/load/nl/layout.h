/* The variables that the columns of a .nl file become, and where each column lies in x. */
#ifndef ASYMM_LOAD_NL_NL_LAYOUT_H
#define ASYMM_LOAD_NL_NL_LAYOUT_H

#include "asymm.h"
#include "load/nl/nl.h"

/* `variables` and `position` have room for every column. Writes the variables' names, which are
 * borrowed, and their shapes. */
bool nl_lay_out(NameList columns, NameList arrays, asymm_variable *variables, size_t *count,
                size_t *position, Error *error);

#endif
