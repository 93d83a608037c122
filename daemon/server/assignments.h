/* The values that `set` gave to parameters: a msgpack map from each name to a number, a list, or a
 * list of rows. */
#ifndef ASYMM_SERVER_ASSIGNMENTS_H
#define ASYMM_SERVER_ASSIGNMENTS_H

#include "common/record.h"
#include "load/config.h"
#include "node/node.h"

/* Checks the outline of anybody's object. The functions below rely on that. */
bool assignments_check(const Object *values, Error *error);
/* The same for a change: a map with such values as `parameters`, as `start`, or both. */
bool assignments_check_change(const Object *change, Error *error);

/* Adds all of `newer` to the open map, and what it leaves of `older`, which may be NULL. */
void assignments_merge(Writer *writer, const Object *older, const Object *newer);

/* The file's problem with these values, or NULL. */
Model *assignments_compile(const NodeFile *file, const Object *values, Error *error);

/* Gives the variables that `start` names their values; it may be NULL. On failure, drop the node.
 */
bool assignments_start(const Object *start, const Model *model, Node *node, Error *error);

#endif
