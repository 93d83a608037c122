#include "server/transactor.h"

#include "base/vector.h"
#include "common/clock.h"
#include "common/files.h"
#include "server/transaction_format.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <sys/stat.h>

/* Not in the checkpoint, which a changed problem sets aside: others may still ask for a receipt. */
static const char FILE_NAME[] = "transaction";
enum { FILE_SIZE_LIMIT = 16 * MEBIBYTE }; /* a request's values, and many receipts */
/* A full disk is not mended sooner, and the node stays free for requests in between. */
static const double RETRY_SECONDS = 3;

static uint64_t prepared_problem(const Transactor *self)
{
    return field_count(record_root(&self->prepared), "problem");
}

static void follow_hold(const Transactor *self)
{
    bool is_held = transaction_holds_node(&self->transaction);
    if (is_held != self->engine->is_held) {
        engine_hold(self->engine, is_held, clock_now());
    }
}

static bool load(Transactor *self, const char *path, Error *error)
{
    struct stat status;
    if (stat(path, &status) != 0 && errno == ENOENT) {
        return true;
    }
    Buffer bytes = {0};
    bool ok = file_read(path, FILE_SIZE_LIMIT, &bytes, error) &&
              ((record_parse(&self->prepared, bytes.data, bytes.size, error) &&
                transaction_decode(record_root(&self->prepared), &self->transaction, error)) ||
               error_wrap(error, "%s", path));
    buffer_free(&bytes);
    return ok || error_wrap(error, "cannot tell whether a `set` of several nodes is under way; "
                                   "remove this file, and repeat the last such `set`");
}

bool transactor_open(Transactor *self, Error *error)
{
    const NodeFile *file = self->engine->file;
    self->transaction = transaction_new(file->name);
    if (file->state == NULL) {
        return true;
    }
    char *path = path_join(file->state, FILE_NAME);
    bool ok = load(self, path, error);
    free(path);
    follow_hold(self);
    return ok;
}

void transactor_free(Transactor *self)
{
    transaction_free(&self->transaction);
    record_free(&self->prepared);
}

static bool store(const Transactor *self, Error *error)
{
    Record record = transaction_encode(&self->transaction, prepared_problem(self),
                                       record_root(&self->prepared));
    char *path = path_join(self->engine->file->state, FILE_NAME);
    self->set_busy(self->owner, true);
    bool ok = file_replace(path, &record.bytes, S_IRUSR | S_IWUSR, error);
    self->set_busy(self->owner, false);
    free(path);
    record_free(&record);
    return ok;
}

static bool apply(const Transactor *self, Error *error)
{
    if (prepared_problem(self) == self->engine->file_fingerprint) {
        return self->revise(self->owner, record_root(&self->prepared), true, error);
    }
    log_line(self->log, NOTICE_WARNING, self->transaction.name,
             "the file has another problem now, and replaces the values of change %" PRIu64,
             self->transaction.id);
    return true;
}

static bool perform(const Transactor *self, Duty duty, Error *error)
{
    if (duty == DUTY_SAVE) {
        return checkpoints_flush(self->checkpoints) ||
               error_set(error, "the checkpoint is not written");
    }
    return duty == DUTY_STORE ? store(self, error) : apply(self, error);
}

static bool do_duties(Transactor *self, Error *error)
{
    Duty duty = DUTY_NONE;
    while ((duty = transaction_advance(&self->transaction, clock_now())) != DUTY_NONE &&
           perform(self, duty, error)) {
        transaction_did(&self->transaction, duty);
        follow_hold(self);
    }
    follow_hold(self);
    if (duty != DUTY_NONE && self->retry_at == 0) {
        log_line(self->log, NOTICE_WARNING, self->transaction.name,
                 "a `set` of several nodes is held up: %s", error->text);
    }
    self->retry_at = duty != DUTY_NONE ? clock_now() + RETRY_SECONDS : 0;
    return duty == DUTY_NONE;
}

static bool check_member(const Transactor *self, const Object *nodes, Error *error)
{
    if (self->checkpoints == NULL) {
        return error_set(error, "it has no `state`, so a crash would make it forget its part in a "
                                "`set` of several nodes; give it one");
    }
    if (self->engine->leaves_when_done) {
        return error_set(error, "it runs with --once, so it may leave during a `set` of several "
                                "nodes; start it without");
    }
    for (size_t i = 0; i < object_size(nodes); i++) {
        if (object_is(object_item(nodes, i), self->transaction.name)) {
            return true;
        }
    }
    return error_set(error, "`nodes` must have this node's name, %s", self->transaction.name);
}

static bool prepare(Transactor *self, const Object *request, Error *error)
{
    Transaction *transaction = &self->transaction;
    const Object *nodes = object_field(request, "nodes");
    uint64_t id = field_count(request, "change");
    if (transaction_fate(transaction, id) != FATE_CANCELLED) {
        return error_set(error, "that `change` was used before; draw a new one");
    }
    if (!check_member(self, nodes, error) || !self->revise(self->owner, request, false, error)) {
        return false;
    }
    char name[NODE_NAME_LIMIT + 1];
    transaction_prepare(transaction, id, transaction_member(nodes, 0, name),
                        field_number(request, "seconds"), clock_now());
    bool decides = object_is(object_item(nodes, 0), transaction->name);
    for (size_t i = 0; decides && i < object_size(nodes); i++) {
        transaction_add_member(transaction, transaction_member(nodes, i, name));
    }
    record_free(&self->prepared);
    self->prepared = transaction_encode(transaction, self->engine->file_fingerprint, request);
    follow_hold(self);
    if (!do_duties(self, error)) {
        transaction_settle(transaction, id, FATE_CANCELLED, clock_now());
        follow_hold(self);
        return false;
    }
    return true;
}

void transactor_serve(Transactor *self, const Action *action)
{
    ActionOutcome *outcome = action->outcome;
    Transaction *transaction = &self->transaction;
    outcome->change = field_count(action->values, "change");
    if (action->kind == ACTION_PREPARE) {
        outcome->is_refused = !prepare(self, action->values, &outcome->error);
        outcome->is_stored = !outcome->is_refused;
        return;
    }
    transaction_settle(transaction, outcome->change,
                       action->kind == ACTION_COMMIT ? FATE_COMMITTED : FATE_CANCELLED,
                       clock_now());
    outcome->is_stored = do_duties(self, &outcome->error);
}

void transactor_hear(void *transactor, const void *frame, size_t size, double now)
{
    Transactor *self = transactor;
    Note note;
    if (note_find(frame, size, &note)) {
        transaction_hear(&self->transaction, &note, now);
    }
}

static void send_note(const Node *node, Transport *transport, const Note *note)
{
    for (size_t link = 0; link < node_link_count(node); link++) {
        Buffer heartbeat = {0};
        Buffer frame = {0};
        node_write_heartbeat(node, link, &heartbeat);
        note_attach(&frame, &heartbeat, note);
        transport_send_frame(transport, link, &frame);
        buffer_free(&heartbeat);
        buffer_free(&frame);
    }
}

void transactor_tend(Transactor *self, Transport *transport)
{
    double now = clock_now();
    if (transaction_advance(&self->transaction, now) != DUTY_NONE && now >= self->retry_at) {
        Error error;
        do_duties(self, &error);
    }
    follow_hold(self);
    for (Note note; transaction_next_note(&self->transaction, &note);) {
        send_note(self->engine->node, transport, &note);
    }
}

double transactor_deadline(const Transactor *self)
{
    const Transaction *transaction = &self->transaction;
    bool has_duty = !transaction->is_stored || transaction->stage == STAGE_COMMITTED;
    return lesser(transaction_deadline(transaction), has_duty ? self->retry_at : INFINITY);
}
