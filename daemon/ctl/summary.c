#include "ctl/summary.h"

#include "common/json.h"
#include "common/report.h"
#include "common/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { SHOWN_ELEMENTS = 6, SHOWN_ROWS = 2, SHOWN_VARIABLES = 16 };

void summary_append_text(Buffer *out, const Value *text)
{
    msgpack_object_str string = value_text(text);
    text_append(out, string.ptr, string.size, TEXT_LINE);
}

static void append_residual(Buffer *out, const Value *report, const char *key)
{
    double residual = field_number(report, key);
    if (isfinite(residual)) {
        buffer_format(out, "  %-13s %.1e\n", key, residual);
    } else {
        buffer_format(out, "  %-13s not measured\n", key);
    }
}

static void append_work(Buffer *out, const Value *report)
{
    uint64_t cycles = field_count(report, "cycles");
    uint64_t wakeups = field_count(report, "wakeups");
    uint64_t messages = field_count(report, "messages");
    double seconds = field_number(report, "seconds");
    double simulated = field_number(report, "simulated_seconds");
    buffer_format(out, "  %-13s ", "method");
    summary_append_text(out, value_field(report, "method"));
    buffer_format(out, ": %" PRIu64 " cycle%s, %" PRIu64 " wake-up%s, %" PRIu64 " message%s",
                  cycles, plural(cycles), wakeups, plural(wakeups), messages, plural(messages));
    if (isfinite(seconds)) {
        buffer_format(out, ", %.3f s", seconds);
    }
    if (isfinite(simulated)) {
        buffer_format(out, " (%.3f s simulated)", simulated);
    }
    buffer_format(out, "\n");
}

void summary_append_head(Buffer *out, const Value *report)
{
    if (value_field(report, "node") != NULL) {
        summary_append_text(out, value_field(report, "node"));
        buffer_format(out, ": ");
    }
    summary_append_text(out, value_field(report, "status"));
    msgpack_object_str reason = value_text(value_field(report, "reason"));
    buffer_format(out, "%s", reason.size > 0 ? ": " : "");
    text_append(out, reason.ptr, reason.size, TEXT_LINE);
    double objective = field_number(report, "objective");
    if (isnan(objective)) {
        buffer_format(out, "\n  %-13s undefined\n", "objective");
    } else {
        buffer_format(out, "\n  %-13s %.8g\n", "objective", objective);
    }
    append_residual(out, report, "violation");
    append_residual(out, report, "disagreement");
    append_residual(out, report, "stationarity");
    append_work(out, report);
}

/* Returns true if it left something out. */
static bool append_array(Buffer *out, const Value *array)
{
    if (value_item(array, 0) == NULL) {
        buffer_format(out, "%.6g", value_number(array));
        return false;
    }
    size_t size = value_size(array);
    size_t shown = value_size(value_item(array, 0)) > 0 ? SHOWN_ROWS : SHOWN_ELEMENTS;
    bool is_abridged = size > shown;
    for (size_t i = 0; i < size && i < shown; i++) {
        buffer_format(out, "%s", i == 0 ? "[" : ", ");
        is_abridged |= append_array(out, value_item(array, i));
    }
    buffer_format(out, "%s]", size > shown ? ", ..." : "");
    return is_abridged;
}

static void append_variable(Buffer *out, const msgpack_object_kv *variable, const Value *holder)
{
    buffer_format(out, "  ");
    summary_append_text(out, &variable->key);
    if (holder != NULL) {
        buffer_format(out, " at ");
        summary_append_text(out, value_field(holder, "node"));
    }
    buffer_format(out, " = ");
    if (append_array(out, &variable->val)) {
        size_t columns = value_size(value_item(&variable->val, 0));
        buffer_format(out, " (%zu", value_size(&variable->val));
        if (columns > 0) {
            buffer_format(out, " by %zu", columns);
        }
        buffer_format(out, " values)");
    }
    buffer_format(out, "\n");
}

static bool is_private(const Value *node, const Value *name)
{
    const Value *names = value_field(node, "private");
    for (size_t i = 0; value_item(names, i) != NULL; i++) {
        if (msgpack_object_equal(*value_item(names, i), *name)) {
            return true;
        }
    }
    return false;
}

/* The variables listed so far. A shared one is listed once, as its first holder has it. */
typedef struct {
    const Value *shared[SHOWN_VARIABLES];
    size_t shared_count;
    size_t count;
    bool is_cut;
} Listing;

static bool was_listed(const Listing *listing, const Value *name)
{
    for (size_t i = 0; i < listing->shared_count; i++) {
        if (msgpack_object_equal(*listing->shared[i], *name)) {
            return true;
        }
    }
    return false;
}

static void append_variables(Buffer *out, const Value *node, bool among_others, Listing *listing)
{
    const Value *variables = value_field(node, "variables");
    const msgpack_object_kv *variable = NULL;
    for (size_t i = 0; !listing->is_cut && (variable = value_entry(variables, i)) != NULL; i++) {
        bool is_own = is_private(node, &variable->key);
        if (!is_own && was_listed(listing, &variable->key)) {
            continue;
        }
        if (listing->count == SHOWN_VARIABLES) {
            buffer_format(out, "  ... and more; --json prints them all\n");
            listing->is_cut = true;
            return;
        }
        buffer_format(out, "%s", listing->count++ == 0 ? "\n" : "");
        append_variable(out, variable, is_own && among_others ? node : NULL);
        if (!is_own) {
            listing->shared[listing->shared_count++] = &variable->key;
        }
    }
}

ExitStatus summary_print_result(const Value *result, bool json)
{
    if (json) {
        json_print(result);
    } else {
        Buffer out = {0};
        Listing listing = {0};
        const Value *nodes = value_field(result, "nodes");
        summary_append_head(&out, result);
        append_variables(&out, result, false, &listing);
        for (size_t i = 0; value_entry(nodes, i) != NULL; i++) {
            append_variables(&out, &value_entry(nodes, i)->val, value_size(nodes) > 1, &listing);
        }
        fputs(out.data, stdout);
        buffer_free(&out);
    }
    return report_exit_status(result);
}
