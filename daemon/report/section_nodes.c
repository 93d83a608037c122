/* The table of nodes. */
#include "common/report.h"
#include "report/html.h"
#include "report/measures.h"
#include "report/sections.h"

#include <math.h>

enum { COLUMN_COUNT = 10 };

/* The network's residual is its worst node's, which is set in bold. */
static void append_residual(Buffer *out, const Story *story, const StoryNode *node, const char *key)
{
    double residual = field_number(node->result, key);
    bool is_worst = story->node_count > 1 && residual > 0 && isfinite(residual) &&
                    residual == field_number(story->account.result, key);
    buffer_format(out, "<td%s>%s</td>", is_worst ? " class='worst'" : "",
                  label_residual(residual).text);
}

static void append_work(Buffer *out, const StoryNode *node)
{
    if (!has_answered(node)) {
        buffer_format(out, "<td>–</td><td>–</td><td>–</td>");
        return;
    }
    buffer_format(out, "<td>%s</td><td>%s</td><td>%s</td>",
                  label_count(field_count(node->result, "wakeups")).text,
                  label_count(field_count(node->result, "messages")).text,
                  label_bytes(field_count(node->result, "bytes")).text);
}

/* What the page's verdict does not already say for this node; NULL if there is nothing. */
static const Object *remark_of(const StoryNode *node)
{
    if (!has_answered(node) || report_status(node->result) == STATUS_WAITING) {
        return object_field(node->result, "reason");
    }
    return finding_of(node);
}

static void append_row(Buffer *out, const Story *story, size_t index)
{
    const StoryNode *node = &story->nodes[index];
    const char *status = status_name(report_status(node->result));
    buffer_format(out, "<tr><td><span class='chip' style='background:%s'>%zu</span></td><th>",
                  node_colour(index, story->node_count).text, index + 1);
    html_text(out, node->name);
    buffer_format(out, "</th><td class='status %s'>%s</td><td>%s</td>",
                  has_answered(node) ? status : "failed", has_answered(node) ? status : "no answer",
                  label_number(report_objective(node->result), 8).text);
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        append_residual(out, story, node, MEASURES[r]);
    }
    append_work(out, node);
    buffer_format(out, "</tr>\n");
    const Object *remark = remark_of(node);
    if (remark != NULL) {
        buffer_format(out, "<tr class='remark'><td></td><td colspan='%d'>", COLUMN_COUNT - 1);
        html_value(out, remark);
        buffer_format(out, "</td></tr>\n");
    }
}

void section_nodes(Buffer *out, const Story *story)
{
    buffer_format(out, "<section id='nodes'><h2>Nodes</h2><div class='scroll'><table><thead><tr>"
                       "<td></td><th>node</th><th class='status'>status</th><td>objective</td>"
                       "<td>violation</td><td>disagreement</td><td>stationarity</td>"
                       "<td>wake-ups</td><td>messages</td><td>sent</td></tr></thead><tbody>\n");
    for (size_t i = 0; i < story->node_count; i++) {
        append_row(out, story, i);
    }
    buffer_format(out, "</tbody></table></div></section>\n");
}
