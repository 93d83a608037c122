#include "ctl/summary.h"

#include "common/escape.h"
#include "common/json.h"
#include "common/report.h"
#include "ctl/prices.h"
#include "report/measures.h"
#include "report/price_list.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

/* The summary should fit a screen; --json has all. */
enum { SHOWN_VARIABLES = 16, SHOWN_PRICES = 8 };

void summary_append_text(Buffer *out, const Object *text)
{
    msgpack_object_str string = object_text(text);
    escape_append(out, string.ptr, string.size, ESCAPE_LINE);
}

static void append_residual(Buffer *out, const Object *report, const char *key)
{
    double residual = field_number(report, key);
    if (isfinite(residual)) {
        buffer_format(out, "  %-13s %.1e\n", key, residual);
    } else {
        buffer_format(out, "  %-13s not measured\n", key);
    }
}

static void append_work(Buffer *out, const Object *report)
{
    uint64_t cycles = field_count(report, "cycles");
    uint64_t wakeups = field_count(report, "wakeups");
    uint64_t messages = field_count(report, "messages");
    double seconds = field_number(report, "seconds");
    double simulated = field_number(report, "simulated_seconds");
    buffer_format(out, "  %-13s ", "method");
    summary_append_text(out, object_field(report, "method"));
    buffer_format(out, ": %" PRIu64 " cycle%s, %" PRIu64 " wake-up%s, %" PRIu64 " message%s",
                  cycles, plural(cycles), wakeups, plural(wakeups), messages, plural(messages));
    if (isfinite(seconds)) {
        buffer_format(out, ", %.3f s", seconds);
    }
    if (isfinite(simulated)) {
        buffer_format(out, " (%.3f s simulated)", simulated);
    }
    if (object_field(report, "method_reason") != NULL) {
        buffer_format(out, "\n  %-13s because ", "");
        summary_append_text(out, object_field(report, "method_reason"));
    }
    buffer_format(out, "\n");
}

void summary_append_head(Buffer *out, const Object *report)
{
    if (object_field(report, "node") != NULL) {
        summary_append_text(out, object_field(report, "node"));
        buffer_format(out, ": ");
    }
    summary_append_text(out, object_field(report, "status"));
    msgpack_object_str reason = object_text(object_field(report, "reason"));
    buffer_format(out, "%s", reason.size > 0 ? ": " : "");
    escape_append(out, reason.ptr, reason.size, ESCAPE_LINE);
    double objective = report_objective(report);
    if (isnan(objective)) {
        buffer_format(out, "\n  %-13s %s\n", "objective",
                      status_is_final(report_status(report)) ? "undefined" : "not measured");
    } else {
        buffer_format(out, "\n  %-13s %.8g%s\n", "objective", objective,
                      report_is_maximized(report) ? " (maximized)" : "");
    }
    for (size_t r = 0; r < MEASURE_COUNT; r++) {
        append_residual(out, report, MEASURES[r]);
    }
    append_work(out, report);
}

/* A node's own result is its only part. */
static const Object *part_of(const Object *result, size_t index)
{
    const Object *nodes = object_field(result, "nodes");
    if (nodes == NULL) {
        return index == 0 ? result : NULL;
    }
    return index < object_size(nodes) ? &object_entry(nodes, index)->val : NULL;
}

/* The variable's, from the first node in `result` that asked for them. */
static const Object *find_errors(const Object *result, const Object *name, bool is_private)
{
    const Object *node = NULL;
    for (size_t n = 0; (node = part_of(result, n)) != NULL; n++) {
        const Object *errors = object_field(node, "standard_errors");
        const msgpack_object_kv *entry = NULL;
        for (size_t i = 0; (entry = object_entry(errors, i)) != NULL; i++) {
            if (msgpack_object_equal(entry->key, *name) &&
                report_is_private(node, name) == is_private) {
                return &entry->val;
            }
        }
    }
    return NULL;
}

/* The first stands for all, as the holders of a variable say the same. */
static void append_uncertainty_warning(Buffer *out, const Object *result)
{
    const Object *node = NULL;
    const Object *first = NULL;
    size_t others = 0;
    for (size_t n = 0; (node = part_of(result, n)) != NULL; n++) {
        const Object *warning = object_field(node, "uncertainty_warning");
        others += warning != NULL && first != NULL && !msgpack_object_equal(*warning, *first);
        if (warning != NULL && first == NULL) {
            first = warning;
            buffer_format(out, "\n  warning at ");
            summary_append_text(out, object_field(node, "node"));
            buffer_format(out, ": ");
            summary_append_text(out, warning);
            buffer_format(out, "\n");
        }
    }
    if (others > 0) {
        buffer_format(out, "  ... and at %zu more; --json prints them all\n", others);
    }
}

static void append_variable(Buffer *out, const msgpack_object_kv *variable, const Object *holder,
                            const Object *errors)
{
    buffer_format(out, "  ");
    summary_append_text(out, &variable->key);
    if (holder != NULL) {
        buffer_format(out, " at ");
        summary_append_text(out, object_field(holder, "node"));
    }
    buffer_format(out, " = ");
    array_append(out, &variable->val);
    if (errors != NULL) {
        buffer_format(out, "\n    standard error ");
        array_append(out, errors);
    }
    buffer_format(out, "\n");
}

/* The variables listed so far. A shared one is listed once, as its first holder has it. */
typedef struct {
    const Object *result;
    const Object *shared[SHOWN_VARIABLES];
    size_t shared_count;
    size_t count;
    bool is_cut;
} Listing;

static bool was_listed(const Listing *listing, const Object *name)
{
    for (size_t i = 0; i < listing->shared_count; i++) {
        if (msgpack_object_equal(*listing->shared[i], *name)) {
            return true;
        }
    }
    return false;
}

static void append_variables(Buffer *out, const Object *node, bool among_others, Listing *listing)
{
    const Object *variables = object_field(node, "variables");
    const msgpack_object_kv *variable = NULL;
    for (size_t i = 0; !listing->is_cut && (variable = object_entry(variables, i)) != NULL; i++) {
        bool is_own = report_is_private(node, &variable->key);
        if (!is_own && was_listed(listing, &variable->key)) {
            continue;
        }
        if (listing->count == SHOWN_VARIABLES) {
            buffer_format(out, "  ... and more; --json prints them all\n");
            listing->is_cut = true;
            return;
        }
        buffer_format(out, "%s", listing->count++ == 0 ? "\n" : "");
        append_variable(out, variable, is_own && among_others ? node : NULL,
                        find_errors(is_own ? node : listing->result, &variable->key, is_own));
        if (!is_own) {
            listing->shared[listing->shared_count++] = &variable->key;
        }
    }
}

/* Returns true if it has shown a price that nodes may share. */
static bool append_prices(Buffer *out, const Object *result)
{
    PriceList list = price_list_of(result, SHOWN_PRICES);
    for (size_t i = 0; i < list.count; i++) {
        const PriceRow *row = &list.rows[i];
        buffer_format(out, "%s  ", i == 0 ? "\n" : "");
        escape_append(out, row->name.data, row->name.size, ESCAPE_LINE);
        buffer_format(out, ": %s", row->state.data);
        if (row->price.size > 0) {
            buffer_format(out, ", price %s", row->price.data);
        }
        buffer_format(out, "\n");
    }
    if (list.left_out > 0) {
        buffer_format(out, "  ... and %zu more; --json prints them all\n", list.left_out);
    }
    bool has_shares = list.count > object_size(object_field(result, "totals"));
    price_list_free(&list);
    return has_shares;
}

static void append_node_prices(Buffer *out, const Object *result)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    prices_write(&writer, &result, 1);
    writer_close(&writer);
    Record prices = record_from(&writer);
    if (append_prices(out, record_root(&prices)) && field_count(result, "messages") > 0) {
        buffer_format(out, "  Where other nodes hold the same constraint or variable, the price is "
                           "this node's share.\n");
    }
    record_free(&prices);
}

ExitStatus summary_print_result(const Object *result, bool json)
{
    if (json) {
        json_print(result);
    } else {
        Buffer out = {0};
        Listing listing = {.result = result};
        const Object *nodes = object_field(result, "nodes");
        summary_append_head(&out, result);
        append_variables(&out, result, false, &listing);
        for (size_t i = 0; object_entry(nodes, i) != NULL; i++) {
            append_variables(&out, &object_entry(nodes, i)->val, object_size(nodes) > 1, &listing);
        }
        append_uncertainty_warning(&out, result);
        if (nodes != NULL) {
            append_prices(&out, result);
        } else {
            append_node_prices(&out, result);
        }
        fputs(out.data, stdout);
        buffer_free(&out);
    }
    return report_exit_status(result);
}
