#include "report/trace.h"

#include "common/escape.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *const MEASURES[] = {"objective", "violation", "disagreement", "stationarity"};

enum { MEASURE_COUNT = sizeof MEASURES / sizeof MEASURES[0] };

/* Spreadsheets take a cell for a formula by its first sign, quoted or not, unless an apostrophe
 * comes first. Text that starts with one gets another, so that a reader can always drop it. */
static void append_text(Buffer *out, const char *prefix, const char *text)
{
    Buffer cell = {0};
    buffer_format(&cell, "%s", prefix);
    escape_append(&cell, text, strlen(text), ESCAPE_LINE);
    char first = cell.data[strspn(cell.data, " ")];
    bool needs_guard = first != '\0' && strchr("=+-@'", first) != NULL;
    const char *quote = strpbrk(cell.data, ",;\" ") != NULL ? "\"" : "";
    buffer_format(out, "%s%s", quote, needs_guard ? "'" : "");
    for (size_t i = 0; i < cell.size; i++) {
        buffer_append(out, "\"", cell.data[i] == '"');
        buffer_append(out, &cell.data[i], 1);
    }
    buffer_format(out, "%s", quote);
    buffer_free(&cell);
}

/* The next cell, which reads back exactly; it is empty if the number is not finite. */
static void append_number(Buffer *out, double number)
{
    buffer_append(out, ",", 1);
    if (isfinite(number)) {
        char text[32];
        snprintf(text, sizeof text, "%.15g", number);
        if (strtod(text, NULL) != number) {
            snprintf(text, sizeof text, "%.17g", number);
        }
        buffer_append(out, text, strlen(text));
    }
}

static void append_header(Buffer *out, const Story *story, size_t columns)
{
    buffer_format(out, "node,epoch,cycle,method,wakeups");
    for (size_t i = 0; i < MEASURE_COUNT; i++) {
        buffer_format(out, ",%s", MEASURES[i]);
    }
    for (size_t i = 0; i < columns; i++) {
        buffer_append(out, ",", 1);
        append_text(out, "var.", story->elements[i].name);
    }
    buffer_append(out, "\n", 1);
}

/* Past any sample's values if the node has no such element. */
static size_t position_at(const Element *element, size_t node)
{
    for (size_t i = 0; i < element->holder_count; i++) {
        if (element->holders[i].node == node) {
            return element->holders[i].position;
        }
    }
    return SIZE_MAX;
}

static void append_rows(Buffer *out, const Story *story, size_t index, size_t columns)
{
    const StoryNode *node = &story->nodes[index];
    size_t positions[TRACE_ELEMENT_LIMIT];
    for (size_t i = 0; i < columns; i++) {
        positions[i] = position_at(&story->elements[i], index);
    }
    for (size_t row = 0; row < object_size(node->samples); row++) {
        const Object *sample = object_item(node->samples, row);
        char method[32];
        append_text(out, "", node->name);
        buffer_format(out, ",%" PRIu64 ",%" PRIu64 ",", field_count(node->reply, "epoch"),
                      field_count(sample, "cycle"));
        append_text(out, "", field_text(sample, "method", method, sizeof method));
        buffer_format(out, ",%" PRIu64, field_count(sample, "wakeups"));
        for (size_t i = 0; i < MEASURE_COUNT; i++) {
            append_number(out, field_number(sample, MEASURES[i]));
        }
        const Object *values = object_field(sample, "values");
        for (size_t i = 0; i < columns; i++) {
            append_number(out, object_number(object_item(values, positions[i])));
        }
        buffer_append(out, "\n", 1);
    }
}

void trace_append(Buffer *out, const Story *story)
{
    size_t columns =
        story->element_count < TRACE_ELEMENT_LIMIT ? story->element_count : TRACE_ELEMENT_LIMIT;
    append_header(out, story, columns);
    for (size_t i = 0; i < story->node_count; i++) {
        append_rows(out, story, i, columns);
    }
}
