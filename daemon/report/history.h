/* What a node's cycles were like in its present epoch, in bounded memory. One thread may record
 * while another writes. docs/reports.md describes the bounds and the written form. */
#ifndef ASYMM_REPORT_HISTORY_H
#define ASYMM_REPORT_HISTORY_H

#include "common/writer.h"
#include "node/node.h"

enum {
    HISTORY_VERSION = 1,
    HISTORY_CYCLE_LIMIT = 512, /* besides the latest */
    HISTORY_ELEMENT_LIMIT = 32,
    HISTORY_METHOD_LIMIT = 16,
};

typedef struct History History;

History *history_new(void);
/* NULL is allowed. */
void history_free(History *history);

/* Adds the cycle that has just ended. A new epoch, model or solve starts the history afresh.
 * `node` tells which variables are shared, and may be NULL. */
void history_record(History *history, const NodeReport *report, const Node *node);

/* An observer that records each cycle, and passes every event on to `next`. */
NodeObserver history_observer(History *history, NodeObserver next);

/* Adds the field `history` to the open map. After the fields of a status, that makes the reply to
 * a `history` request. `report` is the node's present one; its point and model must be readable. */
void history_write(History *history, Writer *writer, const NodeReport *report);

#endif
