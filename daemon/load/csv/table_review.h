/* Looks at a table that has been read for signs that it was meant otherwise. */
#ifndef ASYMM_LOAD_CSV_TABLE_REVIEW_H
#define ASYMM_LOAD_CSV_TABLE_REVIEW_H

#include "load/csv/table_layout.h"

/* Adds to layout->warnings. `values` are the chosen cells, row-major. */
void table_review(const Layout *layout, const double *values);

#endif
