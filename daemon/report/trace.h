/* The trace: a CSV row for each node and cycle. docs/reports.md describes the columns. */
#ifndef ASYMM_REPORT_TRACE_H
#define ASYMM_REPORT_TRACE_H

#include "report/story.h"

/* Nodes may each have variables of their own, and a row has a cell for those of all. */
enum { TRACE_ELEMENT_LIMIT = 256 };

void trace_append(Buffer *out, const Story *story);

#endif
