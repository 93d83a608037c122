#include "ctl/overview.h"

#include "ctl/merge.h"
#include "ctl/summary.h"
#include "report/measures.h"

#include <inttypes.h>
#include <math.h>

enum { CONTINUATION_MASK = 0xc0, CONTINUATION = 0x80 }; /* of a character in UTF-8 */

/* Final only if all agree on it, in one epoch. */
static Status network_status(const Round *statuses)
{
    size_t first = 0;
    while (statuses->is_apart[first]) {
        first++;
    }
    Status common = report_status(statuses->data[first]);
    bool is_waiting = !round_is_whole(statuses);
    bool all_agree = round_is_settled(statuses, 0);
    for (size_t i = 0; i < statuses->count; i++) {
        Status status = statuses->is_apart[i] ? common : report_status(statuses->data[i]);
        is_waiting = is_waiting || status == STATUS_WAITING;
        all_agree = all_agree && status == common;
    }
    if (all_agree) {
        return common;
    }
    return is_waiting ? STATUS_WAITING : STATUS_RUNNING;
}

void overview_write(Writer *writer, const Round *statuses)
{
    writer_text(writer, "status", status_name(network_status(statuses)));
    writer_count(writer, "epoch", round_epoch(statuses));
    bool has_apart = false;
    for (size_t i = 0; i < statuses->count; i++) {
        if (statuses->is_apart[i]) {
            if (!has_apart) {
                writer_open_list(writer, "missing");
            }
            has_apart = true;
            writer_object(writer, NULL, object_field(statuses->data[i], "node"));
        }
    }
    if (has_apart) {
        writer_close(writer);
    }
    writer_open_map(writer, "nodes");
    for (size_t i = 0; i < statuses->count; i++) {
        char name[NODE_NAME_LIMIT + 1];
        const Object *status = statuses->data[i];
        writer_object(writer, field_text(status, "node", name, sizeof name), status);
    }
    writer_close(writer);
}

void overview_append_cell(Buffer *out, const Object *text, size_t width)
{
    size_t start = out->size;
    summary_append_text(out, text);
    size_t characters = 0;
    for (size_t i = start; i < out->size; i++) {
        characters += (out->data[i] & CONTINUATION_MASK) != CONTINUATION;
    }
    buffer_format(out, "%*s", characters < width ? (int)(width - characters) : 0, "");
}

void overview_append_measure(Buffer *out, double value, int width)
{
    if (isfinite(value)) {
        buffer_format(out, " %*.1e", width, value);
    } else {
        buffer_format(out, " %*s", width, "-");
    }
}

static void append_note(Buffer *out, const char *label, const Object *text)
{
    if (text != NULL) {
        buffer_format(out, "  %s", label);
        summary_append_text(out, text);
        buffer_format(out, "\n");
    }
}

static void append_figures(Buffer *out, const Object *status)
{
    double objective = report_objective(status);
    overview_append_cell(out, object_field(status, "status"), sizeof "infeasible" - 1);
    buffer_format(out, " %5" PRIu64 " %6" PRIu64, field_count(status, "epoch"),
                  field_count(status, "cycles"));
    if (isfinite(objective)) {
        buffer_format(out, " %13.7g", objective);
    } else {
        buffer_format(out, " %13s", "-");
    }
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        overview_append_measure(out, field_number(status, MEASURES[r]), MEASURE_WIDTH);
    }
    buffer_format(out, "%s\n", field_flag(status, "paused") ? "  paused" : "");
}

static void append_row(Buffer *out, const Object *status, size_t name_width)
{
    overview_append_cell(out, object_field(status, "node"), name_width + COLUMN_GAP);
    if (object_field(status, "error") != NULL) {
        summary_append_text(out, object_field(status, "error"));
        buffer_format(out, "\n");
        return;
    }
    append_figures(out, status);
    if (report_status(status) != STATUS_RUNNING) {
        append_note(out, "", object_field(status, "reason"));
    }
    const Object *warnings = object_field(status, "warnings");
    for (size_t i = 0; i < object_size(warnings); i++) {
        append_note(out, "warning: ", object_item(warnings, i));
    }
}

void overview_append(Buffer *out, const Round *statuses)
{
    size_t name_width = sizeof "node" - 1;
    size_t answered = 0;
    Totals totals = {0};
    for (size_t i = 0; i < statuses->count; i++) {
        size_t width = object_text(object_field(statuses->data[i], "node")).size;
        name_width = width > name_width ? width : name_width;
        answered += statuses->answers[i] == ANSWER_GIVEN;
        if (!statuses->is_apart[i]) {
            totals_add(&totals, statuses->data[i]);
        }
    }
    buffer_format(out, "%s: %zu of %zu nodes answer", status_name(network_status(statuses)),
                  answered, statuses->count);
    if (isfinite(totals.objective)) {
        bool is_maximized = totals_are_maximized(&totals);
        buffer_format(out, "; objective %.8g%s",
                      is_maximized ? 0 - totals.objective : totals.objective,
                      is_maximized ? " (maximized)" : "");
    }
    buffer_format(out, "\n\n%-*s  %-10s %5s %6s %13s", (int)name_width, "node", "status", "epoch",
                  "cycles", "objective");
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        buffer_format(out, " %12s", MEASURES[r]);
    }
    buffer_format(out, "\n");
    for (size_t i = 0; i < statuses->count; i++) {
        append_row(out, statuses->data[i], name_width);
    }
}
