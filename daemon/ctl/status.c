/* asymmctl status */
#include "common/clock.h"
#include "common/json.h"
#include "ctl/command.h"
#include "ctl/overview.h"
#include "ctl/summary.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

static const double WATCH_SECONDS = 1; /* slow enough to read */

enum { STATE_WIDTH = sizeof "mismatch" - 1, PENALTY_WIDTH = 8, SHOWN_ELEMENTS = 6 };
static const char CLEAR_SCREEN[] = "\033[H\033[J";

static const char *const COUNTERS[] = {"shared", "sent", "received", "resent", "dropped", NULL};

static void append_network(Buffer *out, const Object *status)
{
    uint64_t size = field_count(status, "network_size");
    buffer_format(out, "  %-13s ", "phase");
    summary_append_text(out, object_field(status, "phase"));
    buffer_format(out, ", epoch %" PRIu64 "%s\n", field_count(status, "epoch"),
                  field_flag(status, "paused") ? ", paused" : "");
    const Object *prepared = object_field(status, "prepared");
    if (prepared != NULL) {
        buffer_format(out, "  %-13s change %" PRIu64 ", to be decided by ", "prepared",
                      field_count(prepared, "change"));
        summary_append_text(out, object_field(prepared, "decider"));
        buffer_format(out, "\n");
    }
    if (size > 0) {
        buffer_format(out, "  %-13s %" PRIu64 " node%s, diameter at most %" PRIu64 "\n", "network",
                      size, plural(size), field_count(status, "diameter"));
    }
}

static void append_row(Buffer *out, const msgpack_object_kv *neighbour, size_t name_width)
{
    const Object *link = &neighbour->val;
    overview_append_cell(out, &neighbour->key, name_width + COLUMN_GAP);
    overview_append_cell(out, object_field(link, "state"), STATE_WIDTH);
    buffer_format(out, " %6.1f s", field_number(link, "silent_seconds"));
    overview_append_measure(out, field_number(link, "disagreement"), MEASURE_WIDTH);
    double penalty = field_number(link, "penalty");
    overview_append_measure(out, penalty > 0 ? penalty : NAN, PENALTY_WIDTH);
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

/* A long list is cut short; --json has all of it. */
static void append_value(Buffer *out, const Object *value)
{
    if (value->type != MSGPACK_OBJECT_ARRAY) {
        buffer_format(out, "%.10g", object_number(value));
        return;
    }
    buffer_format(out, "[");
    for (size_t i = 0; i < object_size(value) && i < SHOWN_ELEMENTS; i++) {
        buffer_format(out, "%s", i > 0 ? ", " : "");
        append_value(out, object_item(value, i));
    }
    buffer_format(out, "%s]", object_size(value) > SHOWN_ELEMENTS ? ", ..." : "");
}

static void append_set_values(Buffer *out, const Object *status)
{
    const Object *names = object_field(status, "set_parameters");
    if (object_size(names) == 0) {
        return;
    }
    buffer_format(out, "  %-13s", "set");
    for (size_t i = 0; i < object_size(names); i++) {
        buffer_format(out, "%s ", i > 0 ? "," : "");
        summary_append_text(out, object_item(names, i));
        const msgpack_object_kv *entry = object_entry(object_field(status, "set_values"), i);
        if (entry != NULL) {
            buffer_format(out, " = ");
            append_value(out, &entry->val);
        }
    }
    buffer_format(out, "\n");
}

static void print_text(const Round *round, const Query *query)
{
    const Object *status = round->data[0];
    Buffer out = {0};
    if (query->targets.is_cluster) {
        overview_append(&out, round);
    } else if (round_is_whole(round)) {
        summary_append_head(&out, status);
        append_network(&out, status);
        append_set_values(&out, status);
        append_neighbours(&out, object_field(status, "neighbours"));
        append_warnings(&out, status);
    } else {
        summary_append_text(&out, object_field(status, "error"));
        buffer_format(&out, "\n");
    }
    fputs(out.data, stdout);
    buffer_free(&out);
}

static void print_json(const Round *round, const Query *query)
{
    if (!query->targets.is_cluster) {
        json_print(round->data[0]);
        return;
    }
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    overview_write(&writer, round);
    writer_close(&writer);
    json_print_written(&writer);
}

static ExitStatus show_status(Query *query)
{
    Round round = round_ask(query, "status", query_timeout(query->options));
    ExitStatus status = round_outcome(&round, query);
    round_set_apart(&round);
    if (status != EXIT_DONE && !query->targets.is_cluster) {
        round_fail(&round, query);
    } else if (query->options->json) {
        print_json(&round, query);
    } else {
        print_text(&round, query);
    }
    round_free(&round);
    return status;
}

/* It outlasts a node that is down, since a restart is worth watching. */
static ExitStatus watch_status(Query *query)
{
    int signals = program_catch_signals((const int[]){SIGINT, SIGTERM, 0}, &query->error);
    if (signals < 0) {
        return program_fail(EXIT_BAD_INPUT, &query->error, false);
    }
    bool is_terminal = isatty(STDOUT_FILENO) != 0;
    struct pollfd interrupt = {.fd = signals, .events = POLLIN};
    double next = 0;
    do {
        next = clock_now() + WATCH_SECONDS;
        Round round = round_ask(query, "status", query_timeout(query->options));
        round_set_apart(&round);
        fputs(is_terminal ? CLEAR_SCREEN : "", stdout);
        print_text(&round, query);
        fputs(is_terminal ? "" : "\n", stdout);
        round_free(&round);
    } while (fflush(stdout) == 0 && clock_poll(&interrupt, 1, next) == 0);
    program_release_signals(signals);
    return EXIT_DONE;
}

static ExitStatus run(const Options *options)
{
    if (options->watch && options->json) {
        Error error;
        error_set(&error, "--json prints one document, so it cannot go with --watch");
        return program_fail(EXIT_BAD_INPUT, &error, true);
    }
    QueryBody body = options->watch ? watch_status : show_status;
    return query_run_at(options->operand, options, body, body);
}

const Command COMMAND_STATUS = {
    .name = "status",
    .operand = "[PATH]",
    .summary = "show what a node or a whole cluster is doing",
    .description = "Show what a running node is doing or waiting for, and a table of its "
                   "neighbours.\nFor a cluster's folder, show a line for each node.\n"
                   "The exit status is 0 whenever all answer.",
    .options = QUERY_OPTIONS | OPTION_WATCH,
    .run = run,
};
