/* What a node tells its user, as records. docs/control.md describes the fields. */
#ifndef ASYMM_COMMON_REPORT_H
#define ASYMM_COMMON_REPORT_H

#include "common/program.h"
#include "common/record.h"
#include "node/node.h"

/* Each adds its fields to the open map. */
void report_write_status(Writer *writer, const Node *node, double now);
void report_write_result(Writer *writer, const Node *node, double now);

/* The same from reports that were taken earlier. */
void report_write_status_of(Writer *writer, const NodeReport *report, const LinkReport *links,
                            size_t link_count);
void report_write_result_of(Writer *writer, const NodeReport *report);

/* A result to keep or to show. It lacks `place`, which only a reply carries. */
Record report_result(const Node *node, double now);
Record report_result_of(const NodeReport *report);

/* The `status` field of a report. One that is unknown counts as running. */
Status report_status(const Object *report);
ExitStatus report_exit_status(const Object *report);

/* Whether a node's result lists the variable of this name as private. */
bool report_is_private(const Object *result, const Object *name);

static inline bool report_is_maximized(const Object *report)
{
    return object_field(report, "maximized") != NULL;
}

/* With the sign that the user wrote. */
static inline double report_objective(const Object *report)
{
    return field_number(report, report_is_maximized(report) ? "maximized" : "objective");
}

#endif
