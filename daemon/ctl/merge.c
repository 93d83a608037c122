#include "ctl/merge.h"

#include <math.h>

/* A NaN on either side is kept. */
static double worst(double a, double b)
{
    return isnan(a) ? a : larger(a, b);
}

static uint64_t most(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

void totals_add(Totals *totals, const Object *report)
{
    totals->objective += field_number(report, "objective");
    totals->violation = worst(totals->violation, field_number(report, "violation"));
    totals->disagreement = worst(totals->disagreement, field_number(report, "disagreement"));
    totals->stationarity = worst(totals->stationarity, field_number(report, "stationarity"));
    totals->cycles = most(totals->cycles, field_count(report, "cycles"));
    totals->newton_iterations =
        most(totals->newton_iterations, field_count(report, "newton_iterations"));
    totals->wakeups += field_count(report, "wakeups");
    totals->messages += field_count(report, "messages");
    totals->bytes += field_count(report, "bytes");
    totals->met_at = fmax(totals->met_at, field_number(report, "met_at"));
    totals->finished_at = fmax(totals->finished_at, field_number(report, "finished_at"));
    totals->is_meeting |= isnan(field_number(report, "met_at")) != 0;
    totals->is_joint |= object_is(object_field(report, "method"), method_name(METHOD_JOINT));
}

void ending_cut_short(Ending *ending, Status status, const char *reason)
{
    if (!ending->was_cut_short) {
        ending->was_cut_short = true;
        ending->status = status;
        error_set(&ending->reason, "%s", reason);
    }
}

void ending_interrupt(Ending *ending)
{
    ending_cut_short(ending, STATUS_LIMIT, "interrupted by a signal");
}

void ending_time_out(Ending *ending, double timeout)
{
    Error reason;
    error_set(&reason, "the timeout of %g s ran out; raise --timeout to go on for longer", timeout);
    ending_cut_short(ending, STATUS_LIMIT, reason.text);
}

static bool all_have(const Object *const *results, size_t count, Status status)
{
    for (size_t i = 0; i < count; i++) {
        if (report_status(results[i]) != status) {
            return false;
        }
    }
    return true;
}

static size_t count_same_reason(const Object *const *results, size_t count, const Object *reason)
{
    size_t same = 0;
    for (size_t i = 0; i < count; i++) {
        const Object *other = object_field(results[i], "reason");
        same += other != NULL && msgpack_object_equal(*other, *reason);
    }
    return same;
}

/* The node at fault gives details, while the others all just name it. So the rarest reason tells
 * the most, and of those the longest. Returns NULL if no node has one. */
static const Object *most_informative(const Object *const *results, size_t count)
{
    const Object *best = NULL;
    size_t best_same = SIZE_MAX;
    size_t best_length = 0;
    for (size_t i = 0; i < count; i++) {
        const Object *reason = object_field(results[i], "reason");
        if (reason == NULL) {
            continue;
        }
        size_t same = count_same_reason(results, count, reason);
        size_t length = object_text(reason).size;
        if (same < best_same || (same == best_same && length > best_length)) {
            best = results[i];
            best_same = same;
            best_length = length;
        }
    }
    return best;
}

/* Gives `verdict` the network's status and reason. It stays cut short only if nodes need that. */
static void judge(const Object *const *results, size_t count, Ending *verdict)
{
    Status first = report_status(results[0]);
    bool is_unanimous = status_is_final(first) && all_have(results, count, first);
    if (verdict->was_cut_short && (!is_unanimous || first == STATUS_LIMIT)) {
        return;
    }
    const Object *witness = most_informative(results, count);
    verdict->was_cut_short = false;
    verdict->status = witness != NULL ? report_status(witness) : first;
    field_text(witness, "reason", verdict->reason.text, sizeof verdict->reason.text);
}

static void write_verdict(Writer *writer, const Ending *verdict)
{
    writer_text(writer, "status", status_name(verdict->status));
    if (verdict->status != STATUS_CONVERGED) {
        writer_text(writer, "reason", verdict->reason.text);
    }
}

static void write_node(Writer *writer, const Object *result, const Ending *verdict)
{
    char name[NODE_NAME_LIMIT + 1];
    bool is_overruled = verdict->was_cut_short && report_status(result) != verdict->status;
    writer_open_map(writer, field_text(result, "node", name, sizeof name));
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(result, i)) != NULL; i++) {
        if (is_overruled && object_is(&entry->key, "status")) {
            write_verdict(writer, verdict);
        } else if (!is_overruled || !object_is(&entry->key, "reason")) {
            writer_entry(writer, entry);
        }
    }
    writer_close(writer);
}

static void write_totals(Writer *writer, const Totals *totals, const Ending *ending)
{
    bool none_met = totals->is_meeting && totals->met_at == 0;
    double seconds = none_met ? 0 : larger(0, totals->finished_at - totals->met_at);
    writer_text(writer, "method", method_name(totals->is_joint ? METHOD_JOINT : METHOD_ASYMM));
    writer_number(writer, "objective", totals->objective);
    writer_number(writer, "violation", totals->violation);
    writer_number(writer, "disagreement", totals->disagreement);
    writer_number(writer, "stationarity", totals->stationarity);
    writer_count(writer, "cycles", totals->cycles);
    writer_count(writer, "newton_iterations", totals->newton_iterations);
    writer_count(writer, "wakeups", totals->wakeups);
    writer_count(writer, "messages", totals->messages);
    writer_count(writer, "bytes", totals->bytes);
    writer_number(writer, "seconds", ending->is_simulated ? ending->real_seconds : seconds);
    if (ending->is_simulated) {
        writer_number(writer, "simulated_seconds", seconds);
    }
}

Record merge_results(const Object *const *results, size_t count, const Ending *ending)
{
    Totals totals = {0};
    for (size_t i = 0; i < count; i++) {
        totals_add(&totals, results[i]);
    }
    Ending verdict = *ending;
    judge(results, count, &verdict);

    Writer writer = {0};
    writer_open_map(&writer, NULL);
    write_verdict(&writer, &verdict);
    write_totals(&writer, &totals, ending);
    writer_open_map(&writer, "nodes");
    for (size_t i = 0; i < count; i++) {
        write_node(&writer, results[i], &verdict);
    }
    writer_close(&writer);
    writer_close(&writer);
    return record_from(&writer);
}
