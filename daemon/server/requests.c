#include "server/requests.h"

#include "common/metrics.h"
#include "common/protocol.h"
#include "common/report.h"
#include "server/assignments.h"
#include "server/transaction_format.h"

#include <stdio.h>

typedef struct {
    const char *name;
    /* Queues what is asked, or refuses. NULL for a request that only reads. */
    bool (*submit)(RequestContext *context, const Object *request, Error *error);
    /* Adds the fields of the reply's `data`. */
    void (*write)(const RequestContext *context, Writer *reply);
    bool needs_outcome; /* its reply cannot be given during a long step */
} Request;

static void write_warnings(const RequestContext *context, Writer *reply)
{
    writer_open_list(reply, "warnings");
    if (context->transport != NULL) {
        transport_write_warnings(context->transport, reply, context->now);
    }
    for (size_t i = 0; i < context->snapshot->link_count; i++) {
        if (context->snapshot->warnings[i][0] != '\0') {
            writer_text(reply, NULL, context->snapshot->warnings[i]);
        }
    }
    const char *problem = checkpoints_problem(context->checkpoints);
    if (problem != NULL) {
        writer_text(reply, NULL, problem);
    }
    for (size_t i = 0; context->file_warnings != NULL && i < context->file_warnings->count; i++) {
        writer_text(reply, NULL, context->file_warnings->items[i].text);
    }
    writer_close(reply);
}

static void write_set_names(const Object *values, Writer *reply)
{
    writer_open_list(reply, "set_parameters");
    for (size_t i = 0; i < object_size(values); i++) {
        writer_object(reply, NULL, &object_entry(values, i)->key);
    }
    writer_close(reply);
    if (object_size(values) > 0) {
        writer_object(reply, "set_values", values);
    }
}

static bool is_held(const RequestContext *context)
{
    return context->transaction != NULL && transaction_holds_node(context->transaction);
}

/* While a `set` is queued or in doubt no status is final, or a client would take it for the new
 * answer. */
static NodeReport present_report(const RequestContext *context)
{
    NodeReport report = context->snapshot->report;
    if (context->queued_epoch != 0 && status_is_final(report.status)) {
        report.status = STATUS_RUNNING;
        report.reason = "about to solve again, for a queued `set`";
        report.finding = "";
        report.cause = NULL;
    }
    if (is_held(context)) {
        report.status = STATUS_WAITING;
        report.reason = "waiting for the decision on a `set` of several nodes";
        report.finding = "";
        report.cause = NULL;
        report.paused = context->is_paused;
    }
    return report;
}

static void write_status_of(const RequestContext *context, const NodeReport *report, Writer *reply)
{
    const StatusSnapshot *snapshot = context->snapshot;
    report_write_status_of(reply, report, snapshot->transport, snapshot->link_count);
    if (context->queued_epoch != 0) {
        writer_count(reply, "queued_epoch", context->queued_epoch);
    }
    if (context->drop_after > 0) {
        writer_number(reply, "drop_after", context->drop_after);
    }
    if (is_held(context)) {
        writer_open_map(reply, "prepared");
        writer_count(reply, "change", context->transaction->id);
        writer_text(reply, "decider", context->transaction->decider);
        writer_close(reply);
    }
    if (context->run_queue == NULL) {
        writer_number(reply, "step_seconds", context->now - context->step_since);
    }
    checkpoints_write_status(context->checkpoints, reply, context->now);
    write_set_names(context->values, reply);
    write_warnings(context, reply);
    writer_count(reply, "stray_messages",
                 context->transport != NULL ? transport_stray_count(context->transport) : 0);
    writer_text(reply, "software_version", PACKAGE_VERSION);
}

static void write_status(const RequestContext *context, Writer *reply)
{
    NodeReport report = present_report(context);
    write_status_of(context, &report, reply);
}

static void write_result(const RequestContext *context, Writer *reply)
{
    NodeReport report = present_report(context);
    report_write_result_of(reply, &report);
}

static void write_last_result(const RequestContext *context, Writer *reply)
{
    const Object *last =
        context->last_result != NULL ? last_result_get(context->last_result) : NULL;
    if (last == NULL) {
        write_result(context, reply);
    }
    for (size_t i = 0; i < object_size(last); i++) {
        writer_entry(reply, object_entry(last, i));
    }
}

/* A busy node ends only after its step, but the client need not wait for that. */
static void write_aborted(const RequestContext *context, Writer *reply)
{
    NodeReport report = is_held(context) ? present_report(context) : context->snapshot->report;
    const Action *waiting = actions_find(context->queue, ACTION_ABORT);
    if (waiting != NULL && !status_is_final(report.status)) {
        report.status = STATUS_LIMIT;
        report.reason = waiting->reason;
    }
    report_write_result_of(reply, &report);
}

static bool abort_solve(RequestContext *context, const Object *request, Error *error)
{
    const Object *given = object_field(request, "reason");
    if (given != NULL && given->type != MSGPACK_OBJECT_STR) {
        return error_set(error, "`reason` must be a string");
    }
    Action action = {.kind = ACTION_ABORT};
    field_text(request, "reason", action.reason, sizeof action.reason);
    if (action.reason[0] == '\0') {
        snprintf(action.reason, sizeof action.reason, "aborted by its operator");
    }
    actions_push(context->queue, &action);
    return true;
}

static bool set_paused(RequestContext *context, bool paused)
{
    actions_push(context->queue, &(Action){.kind = ACTION_PAUSE, .paused = paused});
    context->snapshot->report.paused = paused; /* a busy node will take no further step */
    return true;
}

static bool pause_node(RequestContext *context, const Object *request, Error *error)
{
    (void)request;
    (void)error;
    return set_paused(context, true);
}

static bool resume_node(RequestContext *context, const Object *request, Error *error)
{
    (void)request;
    (void)error;
    return set_paused(context, false);
}

static bool stop_daemon(RequestContext *context, const Object *request, Error *error)
{
    (void)request;
    (void)error;
    context->must_stop = true;
    return true;
}

static bool reload_file(RequestContext *context, const Object *request, Error *error)
{
    (void)request;
    (void)error;
    actions_push(context->queue, &(Action){.kind = ACTION_RELOAD, .outcome = &context->outcome});
    return true;
}

static bool set_parameters(RequestContext *context, const Object *request, Error *error)
{
    if (!assignments_check_change(request, error)) {
        return false;
    }
    actions_push(context->queue,
                 &(Action){.kind = ACTION_SET, .values = request, .outcome = &context->outcome});
    return true;
}

static void write_revised(const RequestContext *context, Writer *reply)
{
    NodeReport report = present_report(context);
    if (context->queued_epoch != 0) { /* clients wait for this epoch, and for its discovery */
        report.epoch = context->queued_epoch;
        report.network_size = report.diameter = 0;
    }
    write_status_of(context, &report, reply);
    writer_flag(reply, "stored", context->outcome.is_stored);
    writer_count(reply, "discarded", context->outcome.discarded);
    const Object *row_changes = context->outcome.row_changes;
    if (row_changes != NULL) {
        writer_open_map(reply, "changed_rows");
        for (size_t i = 0; i < object_size(row_changes); i++) {
            writer_entry(reply, object_entry(row_changes, i));
        }
        writer_close(reply);
    }
}

static bool push_transaction(RequestContext *context, ActionKind kind, const Object *request)
{
    actions_push(context->queue,
                 &(Action){.kind = kind, .values = request, .outcome = &context->outcome});
    return true;
}

static bool prepare_change(RequestContext *context, const Object *request, Error *error)
{
    return transaction_check_prepare(request, error) &&
           push_transaction(context, ACTION_PREPARE, request);
}

static bool commit_change(RequestContext *context, const Object *request, Error *error)
{
    return transaction_check_id(request, error) &&
           push_transaction(context, ACTION_COMMIT, request);
}

static bool cancel_change(RequestContext *context, const Object *request, Error *error)
{
    return transaction_check_id(request, error) &&
           push_transaction(context, ACTION_CANCEL, request);
}

static void write_fate(const RequestContext *context, Writer *reply)
{
    static const char *const NAMES[] = {"open", "committed", "cancelled"};
    write_revised(context, reply);
    writer_text(reply, "fate",
                NAMES[transaction_fate(context->transaction, context->outcome.change)]);
}

static void write_metrics(const RequestContext *context, Writer *reply)
{
    Writer draft = {0};
    writer_open_map(&draft, NULL);
    write_status(context, &draft);
    writer_close(&draft);
    Record status = record_from(&draft);
    Buffer text = {0};
    metrics_append(&text, (const Object *[]){record_root(&status)}, 1);
    writer_text(reply, "text", text.data);
    buffer_free(&text);
    record_free(&status);
}

static void write_history(const RequestContext *context, Writer *reply)
{
    write_status(context, reply);
    if (context->history != NULL) {
        history_write(context->history, reply, &context->snapshot->report);
    }
}

static const Request TABLE[] = {
    {"status", NULL, write_status, false},           {"result", NULL, write_result, false},
    {"metrics", NULL, write_metrics, false},         {"history", NULL, write_history, false},
    {"abort", abort_solve, write_aborted, false},    {"pause", pause_node, write_status, false},
    {"resume", resume_node, write_status, false},    {"stop", stop_daemon, write_status, false},
    {"reload", reload_file, write_revised, true},    {"set", set_parameters, write_revised, true},
    {"last_result", NULL, write_last_result, false}, {"prepare", prepare_change, write_fate, true},
    {"commit", commit_change, write_fate, true},     {"cancel", cancel_change, write_fate, true},
};

enum { REQUEST_COUNT = sizeof TABLE / sizeof TABLE[0] };

static void open_reply(Writer *reply, bool ok)
{
    writer_open_map(reply, NULL);
    writer_count(reply, "version", CONTROL_VERSION);
    writer_flag(reply, "ok", ok);
    writer_open_map(reply, ok ? "data" : "error");
}

static void close_reply(Writer *reply)
{
    writer_close(reply);
    writer_close(reply);
}

static void refuse(const char *code, const char *message, Writer *reply)
{
    open_reply(reply, false);
    writer_text(reply, "code", code);
    writer_text(reply, "message", message);
    close_reply(reply);
}

void request_refuse_malformed(const char *message, Writer *reply)
{
    refuse("malformed", message, reply);
}

static void refuse_unknown(const Object *request, Writer *reply)
{
    char name[48];
    Buffer message = {0};
    buffer_format(&message, "unknown request `%s`; this daemon knows",
                  field_text(request, "request", name, sizeof name));
    for (size_t i = 0; i < REQUEST_COUNT; i++) {
        buffer_format(&message, "%s %s", i > 0 ? "," : "", TABLE[i].name);
    }
    refuse("unknown_request", message.data, reply);
    buffer_free(&message);
}

/* Why a request that starts a change has to wait, or NULL. */
static const char *find_obstacle(const Request *row, const RequestContext *context,
                                 const Object *request)
{
    const Transaction *transaction = context->transaction;
    bool prepares = row->submit == prepare_change;
    if (transaction == NULL || (!prepares && row->write != write_revised)) {
        return NULL;
    }
    if (transaction->id != 0) {
        return "a `set` of several nodes is under way, and nothing was changed; try again";
    }
    /* Only the decider waits: once it is held, the solve cannot end. */
    bool decides = object_is(object_item(object_field(request, "nodes"), 0), transaction->name);
    return prepares && decides && context->is_pacing
               ? "the last `set` has no result yet, and nothing was changed; try again"
               : NULL;
}

static void serve(const Request *row, RequestContext *context, const Object *request, Writer *reply)
{
    if (row->needs_outcome && context->run_queue == NULL) {
        context->has_told_busy = true;
        refuse("busy", "the node is in a long step, and nothing was changed; try again", reply);
        return;
    }
    const char *obstacle = find_obstacle(row, context, request);
    if (obstacle != NULL) {
        refuse("busy", obstacle, reply);
        return;
    }
    ActionOutcome *outcome = &context->outcome;
    outcome->is_refused = row->submit != NULL && !row->submit(context, request, &outcome->error);
    if (!outcome->is_refused && context->run_queue != NULL) {
        context->run_queue(context);
    }
    if (outcome->is_refused) {
        refuse("refused", outcome->error.text, reply);
        return;
    }
    open_reply(reply, true);
    row->write(context, reply);
    close_reply(reply);
}

static void dispatch(RequestContext *context, const Object *request, Writer *reply)
{
    uint64_t version = field_count(request, "version");
    const Object *name = object_field(request, "request");
    if (version > CONTROL_VERSION) {
        refuse("unsupported_version", "the request's version is newer than this daemon's", reply);
        return;
    }
    if (version == 0 || object_text(name).size == 0) {
        request_refuse_malformed("a request is a map such as {version: 1, request: \"status\"}",
                                 reply);
        return;
    }
    for (size_t i = 0; i < REQUEST_COUNT; i++) {
        if (object_is(name, TABLE[i].name)) {
            serve(&TABLE[i], context, request, reply);
            return;
        }
    }
    refuse_unknown(request, reply);
}

void request_answer(RequestContext *context, const void *bytes, size_t size, Writer *reply)
{
    Record request;
    Error error;
    if (!record_parse(&request, bytes, size, &error)) {
        request_refuse_malformed(error.text, reply);
        return;
    }
    dispatch(context, record_root(&request), reply);
    record_free(&request);
}
