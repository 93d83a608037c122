/* Gives a node its own copies of the .npy files that its problem names. */
#ifndef ASYMM_SPLIT_SPLIT_ARRAYS_H
#define ASYMM_SPLIT_SPLIT_ARRAYS_H

#include "load/problem/data.h"
#include "split/bundle.h"

/* Returns the problem with the names of the copies, or NULL. */
const Value *split_arrays(Pool *pool, const Value *problem, DataFiles *files, Bundle *bundle,
                          Error *error);

#endif
