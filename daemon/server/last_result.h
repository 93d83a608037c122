/* The node's latest final result, kept while later solves run. */
#ifndef ASYMM_SERVER_LAST_RESULT_H
#define ASYMM_SERVER_LAST_RESULT_H

#include "common/record.h"
#include "node/node.h"

/* A zeroed LastResult is empty. */
typedef struct {
    Record record;
} LastResult;

/* Call after whatever may have ended the solve. It copies a result only when that has changed. */
void last_result_watch(LastResult *last, const Node *node, double now);
void last_result_free(LastResult *last);

/* NULL before the first. */
const Object *last_result_get(const LastResult *last);

#endif
