/* The network's residuals by cycle. */
#include "base/memory.h"
#include "report/html.h"
#include "report/measures.h"
#include "report/sections.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { CAPTION_PIXELS = 55 };

typedef struct {
    ChartPoint *points;
    size_t count;
    bool is_always_zero;
    bool has_gaps;
} Curve;

/* The first node with a history; all nodes change their method together. */
static const StoryNode *find_narrator(const Story *story)
{
    for (size_t i = 0; i < story->node_count; i++) {
        if (object_size(story->nodes[i].samples) > 0) {
            return &story->nodes[i];
        }
    }
    return NULL;
}

void mark_methods(Buffer *out, const Chart *chart, const Story *story)
{
    const StoryNode *narrator = find_narrator(story);
    const Object *methods = narrator != NULL ? object_field(narrator->history, "methods") : NULL;
    for (size_t i = 0; i < object_size(methods); i++) {
        double cycle = (double)field_count(object_item(methods, i), "cycle");
        double next = field_number(object_item(methods, i + 1), "cycle");
        bool is_crowded = (next - cycle) / story->last_cycle * chart->width < CAPTION_PIXELS;
        char method[16];
        field_text(object_item(methods, i), "method", method, sizeof method);
        chart_mark(out, chart, cycle, chart->has_captions && !is_crowded ? method : NULL);
    }
}

/* False unless every node with a history kept the cycle: the largest of some would look too good.
 * `cursors` are positions in the nodes' samples, and only move on. */
static bool worst_at(const Story *story, const char *key, size_t *cursors, ChartPoint *point)
{
    for (size_t i = 0; i < story->node_count; i++) {
        const Object *samples = story->nodes[i].samples;
        while (field_number(object_item(samples, cursors[i]), "cycle") < point->cycle) {
            cursors[i]++;
        }
        const Object *sample = object_item(samples, cursors[i]);
        if (field_number(sample, "cycle") == point->cycle) {
            point->value = worse(point->value, field_number(sample, key));
        } else if (object_size(samples) > 0) {
            return false;
        }
    }
    return true;
}

static ChartPoint worst_at_end(const Story *story, const char *key)
{
    ChartPoint point = {story->last_cycle, 0};
    for (size_t i = 0; i < story->node_count; i++) {
        const Object *sample = story_last_sample(&story->nodes[i]);
        point.value = sample != NULL ? worse(point.value, field_number(sample, key)) : point.value;
    }
    return point;
}

static Curve trace_curve(const Story *story, const StoryNode *narrator, const char *key)
{
    size_t count = object_size(narrator->samples);
    Curve curve = {.points = memory_new(count + 1, sizeof(ChartPoint)), .is_always_zero = true};
    size_t *cursors = memory_new(story->node_count, sizeof *cursors);
    for (size_t i = 0; i < count; i++) {
        ChartPoint point = {field_number(object_item(narrator->samples, i), "cycle"), 0};
        if (point.cycle < story->last_cycle && worst_at(story, key, cursors, &point)) {
            curve.points[curve.count++] = point;
        }
    }
    curve.points[curve.count++] = worst_at_end(story, key);
    for (size_t i = 0; i < curve.count; i++) {
        curve.is_always_zero &= curve.points[i].value == 0;
        curve.has_gaps |= !isfinite(curve.points[i].value);
    }
    free(cursors);
    return curve;
}

static void append_caption(Buffer *out, const Story *story, const Curve *curves)
{
    uint64_t stride = 1;
    size_t missing = 0;
    for (size_t i = 0; i < story->node_count; i++) {
        uint64_t own = field_count(story->nodes[i].history, "stride");
        stride = own > stride ? own : stride;
        missing += object_size(story->nodes[i].samples) == 0;
    }
    buffer_format(out, "<p class='note'>By cycle%s.",
                  story->node_count > 1 ? ", the largest at any node" : "");
    buffer_format(out, " The method is named at the top.");
    if (stride > 1) {
        buffer_format(out, " One cycle in %s is shown.", label_count(stride).text);
    }
    if (missing > 0) {
        buffer_format(out, " Left out for want of a history: %zu of the nodes.", missing);
    }
    if (curves[0].has_gaps || curves[1].has_gaps || curves[2].has_gaps) {
        buffer_format(out, " A gap is a value that was not measured or not finite.");
    }
    buffer_format(out, "</p>");
}

static void append_legend(Buffer *out, const Curve *curves)
{
    buffer_format(out, "<p class='legend'>");
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        buffer_format(out, "<span><i style='background:var(--%s)'></i>%s%s</span>", MEASURES[r],
                      MEASURES[r], curves[r].is_always_zero ? " (always 0)" : "");
    }
    buffer_format(out, "</p>");
}

static void append_chart(Buffer *out, const Story *story, const Curve *curves)
{
    Chart chart = {.width = is_large_network(story) ? 1040 : 600,
                   .height = 330,
                   .last_cycle = story->last_cycle,
                   .is_logarithmic = true,
                   .has_captions = true};
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        for (size_t i = 0; !curves[r].is_always_zero && i < curves[r].count; i++) {
            chart_include(&chart, curves[r].points[i].value);
        }
    }
    if (!chart.has_range && !chart.has_zero) {
        buffer_format(out, "<p class='empty'>No residual above 0 was measured.</p>");
        return;
    }
    chart_open(out, &chart, "Residuals by cycle, on a logarithmic scale");
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        Label colour;
        snprintf(colour.text, sizeof colour.text, "var(--%s)", MEASURES[r]);
        if (!curves[r].is_always_zero) {
            chart_line(out, &chart, curves[r].points, curves[r].count, colour.text, MEASURES[r]);
        }
    }
    mark_methods(out, &chart, story);
    chart_close(out);
    append_caption(out, story, curves);
}

void section_residuals(Buffer *out, const Story *story)
{
    buffer_format(out, "<section id='residuals'>");
    const StoryNode *narrator = find_narrator(story);
    if (narrator == NULL) {
        buffer_format(out,
                      "<h2>Residuals</h2><p class='empty'>No cycle has ended.</p></section>\n");
        return;
    }
    Curve curves[MEASURE_COUNT];
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        curves[r] = trace_curve(story, narrator, MEASURES[r]);
    }
    append_legend(out, curves);
    buffer_format(out, "<h2>Residuals</h2>");
    append_chart(out, story, curves);
    buffer_format(out, "</section>\n");
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        free(curves[r].points);
    }
}
