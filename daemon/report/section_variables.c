/* A small chart for each element, with a line for each node that holds it. */
#include "base/memory.h"
#include "report/html.h"
#include "report/sections.h"

#include <math.h>
#include <stdlib.h>

enum {
    PANEL_LIMIT = 12,
    LINE_LIMIT = 128, /* in a panel; beyond it they are taken evenly from the nodes */
    MANY_LINES = 20,
    NAME_CHARACTERS = 24,
};

static size_t holder_stride(const Element *element)
{
    return (element->holder_count + LINE_LIMIT - 1) / LINE_LIMIT;
}

static void append_heading(Buffer *out, const Story *story, const Element *element)
{
    buffer_format(out, "<figcaption><b>");
    html_short_text(out, element->name, NAME_CHARACTERS);
    buffer_format(out, "</b><span>");
    if (element->holder_count == 1) {
        html_short_text(out, story->nodes[element->holders[0].node].name, NAME_CHARACTERS);
    } else if (holder_stride(element) > 1) {
        buffer_format(out, "1 in %zu of %zu nodes", holder_stride(element), element->holder_count);
    } else {
        buffer_format(out, "%zu nodes", element->holder_count);
    }
    if (element->tie_count > 0 && isfinite(element->spread)) {
        buffer_format(out, ", spread %s", label_residual(element->spread).text);
    } else if (element->tie_count == 0 && element->holder_count > 1) {
        buffer_format(out, ", not shared");
    }
    buffer_format(out, "</span></figcaption>");
}

static void draw_holder(Buffer *out, const Chart *chart, const Story *story, Holder holder)
{
    const StoryNode *node = &story->nodes[holder.node];
    size_t count = object_size(node->samples);
    ChartPoint *points = memory_new(count, sizeof *points);
    for (size_t i = 0; i < count; i++) {
        const Object *sample = object_item(node->samples, i);
        points[i] =
            (ChartPoint){field_number(sample, "cycle"), sample_value(sample, holder.position)};
    }
    chart_line(out, chart, points, count, node_colour(holder.node, story->node_count).text,
               node->name);
    free(points);
}

static void append_panel(Buffer *out, const Story *story, const Element *element, Chart chart)
{
    size_t stride = holder_stride(element);
    for (size_t h = 0; h < element->holder_count; h += stride) {
        const Object *samples = story->nodes[element->holders[h].node].samples;
        for (size_t i = 0; i < object_size(samples); i++) {
            chart_include(&chart,
                          sample_value(object_item(samples, i), element->holders[h].position));
        }
    }
    buffer_format(out, "<figure%s>", element->holder_count > MANY_LINES ? " class='many'" : "");
    append_heading(out, story, element);
    chart_open(out, &chart, "The value at each node, by cycle");
    mark_methods(out, &chart, story);
    for (size_t h = 0; h < element->holder_count; h += stride) {
        draw_holder(out, &chart, story, element->holders[h]);
    }
    chart_close(out);
    buffer_format(out, "</figure>\n");
}

static void append_caption(Buffer *out, const Story *story, size_t shown)
{
    bool is_complete = shown == story->element_count;
    for (size_t i = 0; i < story->node_count; i++) {
        const Object *history = story->nodes[i].history;
        is_complete &=
            field_count(history, "size") == object_size(object_field(history, "elements"));
    }
    buffer_format(out, "<p class='note'>By cycle, in each node's colour.");
    if (story->elements[0].tie_count > 0) {
        buffer_format(out, " The spread is the largest difference between neighbours at the end.");
    }
    if (!is_complete) {
        buffer_format(out, " These are %zu of the elements, shared ones first.", shown);
    }
    buffer_format(out, "</p>");
}

void section_variables(Buffer *out, const Story *story)
{
    size_t shown = story->element_count < PANEL_LIMIT ? story->element_count : PANEL_LIMIT;
    if (shown == 0 || story->last_cycle == 0) {
        return;
    }
    size_t columns = shown < 3 ? shown : 3 - (shown == 4);
    Chart chart = {.width = floor(1058 / (double)columns) - 18,
                   .height = columns < 3 ? 230 : 180,
                   .last_cycle = story->last_cycle};
    buffer_format(out, "<section id='variables'><h2>Variables</h2><div class='panels by%zu'>\n",
                  columns);
    for (size_t i = 0; i < shown; i++) {
        append_panel(out, story, &story->elements[i], chart);
    }
    buffer_format(out, "</div>");
    append_caption(out, story, shown);
    buffer_format(out, "</section>\n");
}
