/* Gives a node its own copy of the numbers that it reads from CSV files. */
#ifndef ASYMM_CONFIG_SPLIT_DATA_H
#define ASYMM_CONFIG_SPLIT_DATA_H

#include "config/bundle.h"
#include "config/data.h"

/* Adds clean CSV files with only the columns in use to the bundle. Returns the `parameters` that
 * read them, or NULL. */
const Value *split_data(Pool *pool, const Value *parameters, DataFiles *files, Bundle *bundle,
                        Error *error);

#endif
