#include "ctl/merge.h"

#include "report/measures.h"

#include <math.h>
#include <string.h>

enum { SHOWN_FINDINGS = 4 }; /* keeps the reason to a few lines */

static uint64_t most(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

void totals_add(Totals *totals, const Object *report)
{
    totals->objective += field_number(report, "objective");
    totals->violation = worse(totals->violation, field_number(report, "violation"));
    totals->disagreement = worse(totals->disagreement, field_number(report, "disagreement"));
    totals->stationarity = worse(totals->stationarity, field_number(report, "stationarity"));
    totals->cycles = most(totals->cycles, field_count(report, "cycles"));
    totals->newton_iterations =
        most(totals->newton_iterations, field_count(report, "newton_iterations"));
    totals->wakeups += field_count(report, "wakeups");
    totals->messages += field_count(report, "messages");
    totals->bytes += field_count(report, "bytes");
    totals->met_at = fmax(totals->met_at, field_number(report, "met_at"));
    totals->finished_at = fmax(totals->finished_at, field_number(report, "finished_at"));
    totals->is_meeting |= isnan(field_number(report, "met_at")) != 0;
    for (unsigned method = METHOD_AUTO + 1; method < method_count(); method++) {
        if (object_is(object_field(report, "method"), method_name(method)) &&
            (totals->method == METHOD_AUTO || method < totals->method)) {
            totals->method = method;
        }
    }
}

void solve_end_cut_short(SolveEnd *end, Status status, const char *reason)
{
    if (!end->was_cut_short) {
        end->was_cut_short = true;
        end->status = status;
        error_set(&end->reason, "%s", reason);
    }
}

void solve_end_interrupt(SolveEnd *end)
{
    solve_end_cut_short(end, STATUS_LIMIT, "interrupted by a signal");
}

void solve_end_time_out(SolveEnd *end, double timeout)
{
    Error reason;
    error_set(&reason, "the timeout of %g s ran out; raise --timeout to go on for longer", timeout);
    solve_end_cut_short(end, STATUS_LIMIT, reason.text);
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

/* The first node with a finding of its own, or else with a reason. NULL if all converged. */
static const Object *find_witness(const Object *const *results, size_t count)
{
    const Object *witness = NULL;
    for (size_t i = 0; i < count; i++) {
        if (object_field(results[i], "finding") != NULL) {
            return results[i];
        }
        if (witness == NULL && report_status(results[i]) != STATUS_CONVERGED) {
            witness = results[i];
        }
    }
    return witness;
}

static void append_findings(Buffer *out, const Object *const *results, size_t count)
{
    size_t found = 0;
    for (size_t i = 0; i < count && found <= SHOWN_FINDINGS; i++) {
        msgpack_object_str finding = object_text(object_field(results[i], "finding"));
        if (finding.size == 0) {
            continue;
        }
        buffer_format(out, "%s", found > 0 ? "; " : "");
        if (found++ < SHOWN_FINDINGS) {
            buffer_append(out, finding.ptr, finding.size);
        } else {
            buffer_format(out, "and more at other nodes");
        }
    }
}

/* The nodes' reasons differ only in what each found for itself. So take the witness's, with the
 * findings of all in place of its own. */
static void append_reason(Buffer *out, const Object *witness, const Object *const *results,
                          size_t count)
{
    msgpack_object_str reason = object_text(object_field(witness, "reason"));
    msgpack_object_str finding = object_text(object_field(witness, "finding"));
    const char *place = memmem(reason.ptr, reason.size, finding.ptr, finding.size);
    if (place == NULL) {
        buffer_append(out, reason.ptr, reason.size);
        return;
    }
    size_t before = (size_t)(place - reason.ptr);
    buffer_append(out, reason.ptr, before);
    append_findings(out, results, count);
    buffer_append(out, place + finding.size, reason.size - before - finding.size);
}

typedef struct {
    Status status;
    Buffer reason;
    bool overrules; /* the nodes that have another status */
} NetworkVerdict;

static NetworkVerdict judge(const Object *const *results, size_t count, const SolveEnd *end)
{
    NetworkVerdict verdict = {.status = report_status(results[0])};
    bool stands = status_is_final(verdict.status) && verdict.status != STATUS_LIMIT &&
                  all_have(results, count, verdict.status);
    const Object *witness = find_witness(results, count);
    if (end->was_cut_short && !stands) {
        verdict.status = end->status;
        verdict.overrules = true;
        buffer_format(&verdict.reason, "%s", end->reason.text);
    } else if (witness != NULL) {
        verdict.status = report_status(witness);
        append_reason(&verdict.reason, witness, results, count);
    }
    return verdict;
}

static void write_verdict(Writer *writer, const NetworkVerdict *verdict)
{
    writer_text(writer, "status", status_name(verdict->status));
    if (verdict->status != STATUS_CONVERGED) {
        writer_text(writer, "reason", verdict->reason.data);
    }
}

static bool is_overruled(const Object *result, const NetworkVerdict *verdict)
{
    return verdict->overrules && report_status(result) != verdict->status;
}

static void write_overruled(Writer *writer, const Object *result, const NetworkVerdict *verdict)
{
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(result, i)) != NULL; i++) {
        if (object_is(&entry->key, "status")) {
            write_verdict(writer, verdict);
        } else if (!object_is(&entry->key, "reason") && !object_is(&entry->key, "finding")) {
            writer_entry(writer, entry);
        }
    }
}

/* Leaves an empty map for each result that stands as it is. */
static void write_nodes(Writer *writer, const Object *const *results, size_t count,
                        const NetworkVerdict *verdict)
{
    writer_open_map(writer, "nodes");
    for (size_t i = 0; i < count; i++) {
        char name[NODE_NAME_LIMIT + 1];
        writer_open_map(writer, field_text(results[i], "node", name, sizeof name));
        if (is_overruled(results[i], verdict)) {
            write_overruled(writer, results[i], verdict);
        }
        writer_close(writer);
    }
    writer_close(writer);
}

/* Makes those empty maps point to the results. */
static void link_nodes(Record *merged, const Object *const *results, const NetworkVerdict *verdict)
{
    msgpack_object_map nodes = object_field(record_root(merged), "nodes")->via.map;
    for (size_t i = 0; i < nodes.size; i++) {
        if (!is_overruled(results[i], verdict)) {
            nodes.ptr[i].val = *results[i];
        }
    }
}

static void write_totals(Writer *writer, const Totals *totals, const SolveEnd *end)
{
    bool none_met = totals->is_meeting && totals->met_at == 0;
    double seconds = none_met ? 0 : larger(0, totals->finished_at - totals->met_at);
    writer_text(writer, "method",
                method_name(totals->method != METHOD_AUTO ? totals->method : METHOD_ASYMM));
    writer_number(writer, "objective", totals->objective);
    writer_number(writer, "violation", totals->violation);
    writer_number(writer, "disagreement", totals->disagreement);
    writer_number(writer, "stationarity", totals->stationarity);
    writer_count(writer, "cycles", totals->cycles);
    writer_count(writer, "newton_iterations", totals->newton_iterations);
    writer_count(writer, "wakeups", totals->wakeups);
    writer_count(writer, "messages", totals->messages);
    writer_count(writer, "bytes", totals->bytes);
    writer_number(writer, "seconds", end->is_simulated ? end->real_seconds : seconds);
    if (end->is_simulated) {
        writer_number(writer, "simulated_seconds", seconds);
    }
}

Record merge_results(const Object *const *results, size_t count, const SolveEnd *end)
{
    Totals totals = {0};
    for (size_t i = 0; i < count; i++) {
        totals_add(&totals, results[i]);
    }
    NetworkVerdict verdict = judge(results, count, end);

    Writer writer = {0};
    writer_open_map(&writer, NULL);
    write_verdict(&writer, &verdict);
    write_totals(&writer, &totals, end);
    write_nodes(&writer, results, count, &verdict);
    writer_close(&writer);
    Record merged = record_from(&writer);
    link_nodes(&merged, results, &verdict);
    buffer_free(&verdict.reason);
    return merged;
}
