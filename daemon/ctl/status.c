/* asymmctl status */
#include "common/json.h"
#include "ctl/command.h"
#include "ctl/query.h"
#include "ctl/summary.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static const char *const COUNTERS[] = {"shared", "sent", "received", "resent", "dropped", NULL};

static void append_network(Buffer *out, const Object *status)
{
    uint64_t size = field_count(status, "network_size");
    buffer_format(out, "  %-13s ", "phase");
    summary_append_text(out, object_field(status, "phase"));
    buffer_format(out, ", epoch %" PRIu64 "\n", field_count(status, "epoch"));
    if (size > 0) {
        buffer_format(out, "  %-13s %" PRIu64 " node%s, diameter at most %" PRIu64 "\n", "network",
                      size, plural(size), field_count(status, "diameter"));
    }
}

static void append_cell(Buffer *out, const Object *text, size_t width)
{
    size_t start = out->size;
    summary_append_text(out, text);
    while (out->size < start + width) {
        buffer_format(out, " ");
    }
}

static void append_measure(Buffer *out, double value, int width)
{
    if (isfinite(value)) {
        buffer_format(out, " %*.1e", width, value);
    } else {
        buffer_format(out, " %*s", width, "-");
    }
}

static void append_row(Buffer *out, const msgpack_object_kv *neighbour, size_t name_width)
{
    const Object *link = &neighbour->val;
    append_cell(out, &neighbour->key, name_width + 2);
    append_cell(out, object_field(link, "state"), 8);
    buffer_format(out, " %6.1f s", field_number(link, "silent_seconds"));
    append_measure(out, field_number(link, "disagreement"), 12);
    double penalty = field_number(link, "penalty");
    append_measure(out, penalty > 0 ? penalty : NAN, 8);
    for (const char *const *counter = COUNTERS; *counter != NULL; counter++) {
        buffer_format(out, " %8" PRIu64, field_count(link, *counter));
    }
    if (object_field(link, "problem") != NULL) {
        buffer_format(out, "\n  ");
        summary_append_text(out, object_field(link, "problem"));
    }
    buffer_format(out, "\n");
}

static void append_neighbours(Buffer *out, const Object *neighbours)
{
    if (object_entry(neighbours, 0) == NULL) {
        return;
    }
    size_t name_width = sizeof "neighbour" - 1;
    for (size_t i = 0; i < object_size(neighbours); i++) {
        size_t width = object_text(&object_entry(neighbours, i)->key).size;
        name_width = width > name_width ? width : name_width;
    }
    buffer_format(out, "\n%-*s  %-8s %8s %12s %8s", (int)name_width, "neighbour", "state", "silent",
                  "disagreement", "penalty");
    for (const char *const *counter = COUNTERS; *counter != NULL; counter++) {
        buffer_format(out, " %8s", *counter);
    }
    buffer_format(out, "\n");
    for (size_t i = 0; i < object_size(neighbours); i++) {
        append_row(out, object_entry(neighbours, i), name_width);
    }
}

static void append_warnings(Buffer *out, const Object *status)
{
    uint64_t strays = field_count(status, "stray_messages");
    if (strays > 0) {
        buffer_format(out, "\n%" PRIu64 " stray message%s\n", strays, plural(strays));
    }
    const Object *warnings = object_field(status, "warnings");
    for (size_t i = 0; i < object_size(warnings); i++) {
        buffer_format(out, "%swarning: ", i == 0 ? "\n" : "");
        summary_append_text(out, object_item(warnings, i));
        buffer_format(out, "\n");
    }
}

static void print_status(const Object *status)
{
    Buffer out = {0};
    summary_append_head(&out, status);
    append_network(&out, status);
    append_neighbours(&out, object_field(status, "neighbours"));
    append_warnings(&out, status);
    fputs(out.data, stdout);
    buffer_free(&out);
}

static ExitStatus show_status(Query *query)
{
    Record reply;
    Answer answer = query_ask(query, "status", query_patience(query->options), &reply);
    if (answer != ANSWER_GIVEN) {
        return query_fail(query, answer);
    }
    if (query->options->json) {
        json_print(reply_data(&reply));
    } else {
        print_status(reply_data(&reply));
    }
    record_free(&reply);
    return EXIT_DONE;
}

static ExitStatus run(const Options *options)
{
    return query_run(options, show_status);
}

const Command COMMAND_STATUS = {
    .name = "status",
    .summary = "show what a running node is doing, and its neighbours",
    .description = "Show what a running node is doing or waiting for, and a table of its "
                   "neighbours.\nThe exit status is 0 whenever the node answers.",
    .options = QUERY_OPTIONS,
    .run = run,
};
