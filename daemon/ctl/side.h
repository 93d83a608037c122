/* Which nodes of a cluster's folder took part in a solve that went on without others. */
#ifndef ASYMM_CTL_SIDE_H
#define ASYMM_CTL_SIDE_H

#include "common/record.h"

/* Takes each node's status, or a map with its `node` and `error`. Flags those outside the largest
 * group that has finished without some, and returns whether there is such a group. The sides of a
 * partition are different solves, so only one can be the answer; of equals, the first. */
bool side_find_apart(const Object *const *statuses, size_t count, bool *is_apart);

#endif
