/* What a node tells its user, as documents. docs/control.md describes the fields. */
#ifndef ASYMM_COMMON_REPORT_H
#define ASYMM_COMMON_REPORT_H

#include "common/document.h"
#include "common/program.h"
#include "node/node.h"

/* Each adds its fields to the open map. */
void report_write_status(Writer *writer, const Node *node, double now);
void report_write_result(Writer *writer, const Node *node, double now);

Document report_result(const Node *node, double now);

/* The `status` field of a report. One that is unknown counts as running. */
Status report_status(const Value *report);
ExitStatus report_exit_status(const Value *report);

#endif
