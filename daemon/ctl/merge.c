#include "ctl/merge.h"

#include "base/memory.h"
#include "common/names.h"
#include "ctl/prices.h"
#include "load/yaml/value.h"
#include "report/measures.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SHOWN_FINDINGS = 4 }; /* keeps the reason to a few lines */

static uint64_t most(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

void totals_add(Totals *totals, const Object *report)
{
    totals->objective += field_number(report, "objective");
    totals->some_maximize |= report_is_maximized(report);
    totals->some_minimize |=
        !report_is_maximized(report) && fabs(field_number(report, "objective")) > 0;
    totals->violation = worse(totals->violation, field_number(report, "violation"));
    totals->disagreement = worse(totals->disagreement, field_number(report, "disagreement"));
    totals->stationarity = worse(totals->stationarity, field_number(report, "stationarity"));
    totals->epoch = most(totals->epoch, field_count(report, "epoch"));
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

/* Of the nodes with this status, the first with a finding of its own, or else the first. */
static const Object *find_witness(const Object *const *results, size_t count, Status status)
{
    const Object *witness = NULL;
    for (size_t i = 0; i < count; i++) {
        if (report_status(results[i]) != status) {
            continue;
        }
        if (object_field(results[i], "finding") != NULL) {
            return results[i];
        }
        witness = witness == NULL ? results[i] : witness;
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
    const Object *const *results;
    size_t count;
    const double *disagreements;
    NetworkStatus network;
    Buffer reason;
    Totals totals;
} Merger;

static void find_verdict(Merger *merger, const SolveEnd *end)
{
    Status *statuses = memory_new(merger->count, sizeof *statuses);
    for (size_t i = 0; i < merger->count; i++) {
        statuses[i] = report_status(merger->results[i]);
    }
    merger->network =
        status_of_network(statuses, merger->count, end->was_cut_short ? &end->status : NULL);
    free(statuses);
    if (merger->network.is_imposed) {
        buffer_format(&merger->reason, "%s", end->reason.text);
    } else if (merger->network.status != STATUS_CONVERGED) {
        const Object *witness =
            find_witness(merger->results, merger->count, merger->network.status);
        append_reason(&merger->reason, witness, merger->results, merger->count);
    }
}

static void write_verdict(Writer *writer, const Merger *merger)
{
    writer_text(writer, "status", status_name(merger->network.status));
    if (merger->network.status != STATUS_CONVERGED) {
        writer_text(writer, "reason", merger->reason.data);
    }
}

static void write_name_once(Writer *writer, const Object *name, Names *seen, Pool *pool)
{
    Buffer text = {0};
    buffer_append(&text, object_text(name).ptr, object_text(name).size);
    size_t unused = 0;
    if (!names_find(seen, text.data, &unused)) {
        names_put(seen, pool_text(pool, text.data), 0);
        writer_object(writer, NULL, name);
    }
    buffer_free(&text);
}

/* The nodes cannot name those that lie behind a missing one, but the driver may. */
static void write_missing(Writer *writer, const Merger *merger, const SolveEnd *end)
{
    bool has_gaps = false;
    for (size_t i = 0; i < merger->count; i++) {
        has_gaps |= object_field(merger->results[i], "missing") != NULL;
    }
    if (!has_gaps) {
        return;
    }
    Pool pool = {0};
    Names seen = {0};
    writer_open_list(writer, "missing");
    for (size_t i = 0; i < end->absent_count; i++) {
        write_name_once(writer, end->absent[i], &seen, &pool);
    }
    for (size_t i = 0; i < merger->count; i++) {
        const Object *missing = object_field(merger->results[i], "missing");
        for (size_t k = 0; object_item(missing, k) != NULL; k++) {
            write_name_once(writer, object_item(missing, k), &seen, &pool);
        }
    }
    writer_close(writer);
    names_free(&seen);
    pool_free(&pool);
}

/* A node that the driver stopped may not have heard how its neighbours ended. */
static void write_stopped(Writer *writer, const Merger *merger, size_t node)
{
    const Object *result = merger->results[node];
    bool is_overruled = report_status(result) != merger->network.status;
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(result, i)) != NULL; i++) {
        const Object *key = &entry->key;
        if (is_overruled && object_is(key, "status")) {
            write_verdict(writer, merger);
        } else if (merger->disagreements != NULL && object_is(key, "disagreement")) {
            writer_number(writer, "disagreement", merger->disagreements[node]);
        } else if (!isfinite(merger->totals.stationarity) && object_is(key, "stationarity")) {
            writer_number(writer, "stationarity", INFINITY);
        } else if (!is_overruled || (!object_is(key, "reason") && !object_is(key, "finding"))) {
            writer_entry(writer, entry);
        }
    }
}

/* Leaves empty maps if the results stand as they are. */
static void write_nodes(Writer *writer, const Merger *merger)
{
    writer_open_map(writer, "nodes");
    for (size_t i = 0; i < merger->count; i++) {
        char name[NODE_NAME_LIMIT + 1];
        writer_open_map(writer, field_text(merger->results[i], "node", name, sizeof name));
        if (merger->network.is_imposed) {
            write_stopped(writer, merger, i);
        }
        writer_close(writer);
    }
    writer_close(writer);
}

/* Makes those empty maps point to the results. */
static void link_nodes(Record *merged, const Merger *merger)
{
    msgpack_object_map nodes = object_field(record_root(merged), "nodes")->via.map;
    for (size_t i = 0; !merger->network.is_imposed && i < nodes.size; i++) {
        nodes.ptr[i].val = *merger->results[i];
    }
}

static void write_method(Writer *writer, const Merger *merger)
{
    unsigned method = merger->totals.method;
    const char *name = method_name(method != METHOD_AUTO ? method : METHOD_ASYMM);
    writer_text(writer, "method", name);
    for (size_t i = 0; i < merger->count; i++) {
        const Object *reason = object_field(merger->results[i], "method_reason");
        if (reason != NULL && object_is(object_field(merger->results[i], "method"), name)) {
            writer_object(writer, "method_reason", reason);
            return;
        }
    }
}

static void write_totals(Writer *writer, const Totals *totals, const SolveEnd *end)
{
    bool none_met = totals->is_meeting && totals->met_at == 0;
    double seconds = none_met ? 0 : larger(0, totals->finished_at - totals->met_at);
    writer_number(writer, "objective", totals->objective);
    if (totals_are_maximized(totals)) {
        writer_number(writer, "maximized", 0 - totals->objective);
    }
    writer_number(writer, "violation", totals->violation);
    writer_number(writer, "disagreement", totals->disagreement);
    writer_number(writer, "stationarity", totals->stationarity);
    writer_count(writer, "epoch", totals->epoch);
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

Record merge_results(const Object *const *results, size_t count, const SolveEnd *end,
                     const double *disagreements)
{
    Merger merger = {.results = results, .count = count, .disagreements = disagreements};
    Totals *totals = &merger.totals;
    for (size_t i = 0; i < count; i++) {
        totals_add(totals, results[i]);
    }
    for (size_t i = 0; disagreements != NULL && i < count; i++) {
        totals->disagreement = worse(i > 0 ? totals->disagreement : 0, disagreements[i]);
    }
    find_verdict(&merger, end);

    Writer writer = {0};
    writer_open_map(&writer, NULL);
    write_verdict(&writer, &merger);
    write_missing(&writer, &merger, end);
    write_method(&writer, &merger);
    write_totals(&writer, totals, end);
    prices_write(&writer, results, count);
    write_nodes(&writer, &merger);
    writer_close(&writer);
    Record merged = record_from(&writer);
    link_nodes(&merged, &merger);
    buffer_free(&merger.reason);
    return merged;
}
