/* Columns of words, read by the `levels` that the user lists. */
#ifndef ASYMM_LOAD_CSV_TABLE_LEVELS_H
#define ASYMM_LOAD_CSV_TABLE_LEVELS_H

#include "load/csv/table_layout.h"

/* Gives a word's place, or NaN for a gap that `missing` fills. */
bool levels_read(const Layout *layout, size_t row, size_t column, double *place, Error *error);

/* Turns the places in a table of the chosen columns into what the options ask for: a column of 0
 * and 1 for each level but the first, or for a vector the places themselves. */
bool levels_expand(const Layout *layout, DataTable *table, Error *error);

/* Sets an error that suggests `levels` if the column holds no number, and says whether it did. */
bool levels_suggest(const Layout *layout, size_t row, size_t column, Error *error);

#endif
