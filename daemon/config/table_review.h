/* Looks at a table that has been read for signs that it was meant otherwise. */
#ifndef ASYMM_CONFIG_TABLE_REVIEW_H
#define ASYMM_CONFIG_TABLE_REVIEW_H

#include "config/table_layout.h"

/* Adds to layout->doubts. `values` are the chosen cells, row-major. */
void table_review(const Layout *layout, const double *values);

#endif
