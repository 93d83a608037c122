/* Gives a node its own copy of the numbers that it reads from CSV files, and of its model. */
#ifndef ASYMM_SPLIT_SPLIT_DATA_H
#define ASYMM_SPLIT_SPLIT_DATA_H

#include "load/problem/data.h"
#include "split/bundle.h"

/* Adds clean CSV files with only the columns in use to the bundle. Returns the `parameters` that
 * read them, or NULL. */
const Value *split_data(Pool *pool, const Value *parameters, DataFiles *files, Bundle *bundle,
                        Error *error);

/* Adds a plugin, or a .nl file with its names, to the bundle. Returns the problem that reads them
 * there, or NULL. `folder` is where the problem's paths start. */
const Value *split_model_file(Pool *pool, const Value *problem, const char *folder, Bundle *bundle,
                              Error *error);

#endif
