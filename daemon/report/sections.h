/* The parts of the page, each in a file of its own. */
#ifndef ASYMM_REPORT_SECTIONS_H
#define ASYMM_REPORT_SECTIONS_H

#include "common/report.h"
#include "report/chart.h"
#include "report/story.h"

void style_append(Buffer *out);
void section_network(Buffer *out, const Story *story);
void section_residuals(Buffer *out, const Story *story);
void section_variables(Buffer *out, const Story *story);
void section_uncertainty(Buffer *out, const Story *story);
void section_prices(Buffer *out, const Story *story);
void section_nodes(Buffer *out, const Story *story);

/* Marks the cycles at which the method changed. */
void mark_methods(Buffer *out, const Chart *chart, const Story *story);

/* The graph of a large network takes the page's width, and its nodes go by number. */
static inline bool is_large_network(const Story *story)
{
    return story->known_count > 16;
}

static inline bool has_answered(const StoryNode *node)
{
    const Object *flag = object_field(node->result, "answered");
    return flag == NULL || flag->type != MSGPACK_OBJECT_BOOLEAN || flag->via.boolean;
}

/* NULL if there is none. That of a node at a limit only repeats the verdict's reason. */
static inline const Object *finding_of(const StoryNode *node)
{
    return report_status(node->result) != STATUS_LIMIT ? object_field(node->result, "finding")
                                                       : NULL;
}

/* Whether the reader should look at this node first. */
static inline bool needs_attention(const StoryNode *node)
{
    return !has_answered(node) || finding_of(node) != NULL;
}

#endif
