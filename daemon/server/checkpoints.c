#include "server/checkpoints.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/report.h"
#include "server/checkpoint_writer.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* A crash loses at most this much of a small solve, and the disk sees few syncs. */
static const double SHORTEST_INTERVAL_SECONDS = 2;
/* A large state or a slow disk lengthens the interval, to keep within these two. */
static const double BYTES_PER_SECOND = 1e6;
static const double SHARE_OF_TIME = 0.05;
/* One write that hung must not put off the next for hours. */
static const double LONGEST_INTERVAL_SECONDS = 600;
/* A write that takes longer counts as failed, until it ends. */
static const double STUCK_SECONDS = 30;
/* Within the 10 s that `docker stop` and `asymmctl stop` allow. */
static const double CLOSING_SECONDS = 5;
/* No heartbeat leaves during a flush, so it ends before neighbours take the node for silent. */
static const double FLUSH_SECONDS = 2;
/* A full disk fails every write, and should not fill the log too. */
static const double WARNING_SECONDS = 60;

/* Tells one state of a node from another, without looking at its numbers. */
typedef struct {
    uint64_t epoch;
    Status status; /* STATUS_RUNNING for any that is not final */
    double finished_at;
    bool is_measured; /* a forced result gets its last figures when the neighbours have ended */
    uint64_t progress;
    uint64_t queued_count;
} StateVersion;

struct Checkpoints {
    const Engine *engine;
    const Log *log;
    CheckpointWriter *writer;
    StateVersion saved;    /* what the writer was last given */
    StateVersion released; /* the last result that the node was told is stored */
    size_t saved_size;
    double saved_at;
    bool is_writing;
    double stuck_at; /* when the write counts as failed; INFINITY once it does */
    bool is_behind;  /* the node has moved on since, or the write failed */
    double due_at;   /* the earliest time for a save that is not urgent */
    double good_at;  /* when the state that is on disk was taken; NaN if none */
    uint64_t written;
    uint64_t failures;
    Error problem;   /* empty while all is well */
    bool has_warned; /* of the present problem */
    double warned_at;
};

static StateVersion version_of(const Engine *engine, double now)
{
    NodeReport report = node_report(engine->node, now);
    bool is_final = status_is_final(report.status) && !engine->is_held;
    return (StateVersion){
        .epoch = report.epoch,
        .status = is_final ? report.status : STATUS_RUNNING,
        .finished_at = is_final ? report.finished_at : 0,
        .is_measured = is_final && isfinite(report.disagreement),
        .progress = report.wakeups + report.cycles,
        .queued_count = engine->queued_count,
    };
}

/* Within one epoch, an abort elsewhere can still replace a result. */
static bool is_same_stage(StateVersion a, StateVersion b)
{
    return a.epoch == b.epoch && a.status == b.status && a.finished_at == b.finished_at &&
           a.is_measured == b.is_measured;
}

static void recover(StateFolder *folder, Engine *engine, const Log *log)
{
    Error warning;
    Recovery recovery = state_folder_recover(folder, engine, &warning);
    const NodeFile *file = engine->file;
    NodeReport report = node_report(engine->node, clock_now());
    if (engine_values(engine) != NULL) {
        log_line(log, NOTICE_INFO, file->name, "restored the values from `set`");
    }
    if (recovery == RECOVERY_REFUSED) {
        log_line(log, NOTICE_WARNING, file->name, "%s, and this node starts afresh", warning.text);
        node_note_revision(engine->node);
    } else if (recovery == RECOVERY_RESTORED && status_is_final(report.status)) {
        log_line(log, NOTICE_INFO, file->name, "restored the result of epoch %" PRIu64 ": %s",
                 report.epoch, status_name(report.status));
    } else if (recovery == RECOVERY_RESTORED) {
        log_line(log, NOTICE_INFO, file->name, "resuming from the checkpoint, in epoch %" PRIu64,
                 report.epoch);
    }
}

Checkpoints *checkpoints_open(Engine *engine, const Log *log, Error *error)
{
    StateFolder *folder = state_folder_open(engine->file->state, error);
    if (folder == NULL) {
        return NULL;
    }
    recover(folder, engine, log);
    CheckpointWriter *writer = checkpoint_writer_new(folder, error);
    if (writer == NULL) {
        return NULL;
    }
    Checkpoints *checkpoints = memory_new(1, sizeof *checkpoints);
    *checkpoints = (Checkpoints){
        .engine = engine,
        .log = log,
        .writer = writer,
        .is_behind = true,
        .good_at = NAN,
        .warned_at = -INFINITY,
    };
    return checkpoints;
}

static void save(Checkpoints *self, StateVersion version, double now)
{
    const Node *node = self->engine->node;
    const Buffer *values = &engine_assigned(self->engine)->bytes;
    Buffer assigned = {0};
    if (values->size > 0) {
        buffer_append(&assigned, values->data, values->size);
    }
    Buffer state = {0};
    node_save(node, &state);
    self->saved = version;
    self->saved_size = state.size;
    self->saved_at = now;
    self->is_writing = true;
    self->stuck_at = now + STUCK_SECONDS;
    self->is_behind = false;
    checkpoint_writer_begin(self->writer, state, assigned,
                            status_is_final(version.status) ? report_result(node, now)
                                                            : (Record){0});
}

static void note_failure(Checkpoints *self, const Error *error, double now)
{
    self->problem = *error;
    self->failures++;
    if (now >= self->warned_at + WARNING_SECONDS) {
        self->warned_at = now;
        self->has_warned = true;
        log_line(self->log, NOTICE_WARNING, self->engine->file->name,
                 "%s; the solve goes on, but a restart would lose its progress", error->text);
    }
}

static void note_success(Checkpoints *self)
{
    if (self->has_warned) {
        log_line(self->log, NOTICE_INFO, self->engine->file->name, "checkpoints are written again");
    }
    self->has_warned = false;
    self->problem.text[0] = '\0';
    self->good_at = self->saved_at;
    self->written++;
}

static void collect(Checkpoints *self, double now)
{
    WriteOutcome outcome = checkpoint_writer_collect(self->writer);
    double interval =
        larger((double)self->saved_size / BYTES_PER_SECOND, outcome.seconds / SHARE_OF_TIME);
    self->due_at =
        self->saved_at + clamp(interval, SHORTEST_INTERVAL_SECONDS, LONGEST_INTERVAL_SECONDS);
    self->is_writing = false;
    if (outcome.is_written) {
        note_success(self);
    } else {
        self->is_behind = true;
        note_failure(self, &outcome.error, now);
    }
}

/* Returns false if the write has not ended by the deadline. */
static bool await_write(Checkpoints *self, double deadline)
{
    struct pollfd descriptor = {.fd = checkpoint_writer_descriptor(self->writer), .events = POLLIN};
    if (self->is_writing && clock_poll(&descriptor, 1, deadline) > 0) {
        collect(self, clock_now());
    }
    return !self->is_writing;
}

static void note_stuck(Checkpoints *self, double now)
{
    Error error;
    error_set(&error, "cannot write to %s: the disk does not answer", self->engine->file->state);
    note_failure(self, &error, now);
    self->stuck_at = INFINITY;
}

void checkpoints_doubt(Checkpoints *checkpoints)
{
    if (checkpoints != NULL) {
        checkpoints->is_behind = true;
        checkpoints->due_at = -INFINITY;
    }
}

double checkpoints_prepare(const Checkpoints *checkpoints, struct pollfd *descriptor)
{
    *descriptor = (struct pollfd){.fd = -1, .events = POLLIN};
    if (checkpoints == NULL) {
        return INFINITY;
    }
    if (!checkpoints->is_writing) {
        return checkpoints->is_behind ? checkpoints->due_at : INFINITY;
    }
    descriptor->fd = checkpoint_writer_descriptor(checkpoints->writer);
    return checkpoints->stuck_at;
}

/* Lets the network end once the result is on disk, or cannot be put there. */
static void release_result(Checkpoints *self, Node *node, StateVersion version)
{
    bool has_tried =
        self->is_writing ? self->stuck_at == INFINITY : is_same_stage(version, self->saved);
    if (has_tried && status_is_final(version.status) && !is_same_stage(version, self->released)) {
        self->released = version;
        node_result_stored(node, version.epoch);
    }
}

static bool has_news(const Checkpoints *self, StateVersion version)
{
    return self->is_behind || !is_same_stage(version, self->saved) ||
           version.progress != self->saved.progress ||
           version.queued_count != self->saved.queued_count;
}

void checkpoints_tend(Checkpoints *checkpoints, const struct pollfd *descriptor, double now)
{
    Checkpoints *self = checkpoints;
    if (self == NULL) {
        return;
    }
    /* The descriptor was polled before a step, which may have been long, or before a flush. */
    if (self->is_writing && (descriptor->revents != 0 || now >= self->stuck_at) &&
        !await_write(self, now) && now >= self->stuck_at) {
        note_stuck(self, now);
    }
    Node *node = self->engine->node;
    StateVersion version = version_of(self->engine, now);
    release_result(self, node, version);
    self->is_behind = has_news(self, version);
    bool is_due = now >= self->due_at || !is_same_stage(version, self->saved);
    if (!self->is_writing && self->is_behind && is_due) {
        save(self, version, now);
    }
}

static void save_news(Checkpoints *self, double deadline)
{
    if (await_write(self, deadline)) {
        double now = clock_now();
        StateVersion version = version_of(self->engine, now);
        if (has_news(self, version)) {
            save(self, version, now);
        }
    }
}

bool checkpoints_flush(Checkpoints *checkpoints)
{
    if (checkpoints == NULL) {
        return false;
    }
    double deadline = clock_now() + FLUSH_SECONDS;
    save_news(checkpoints, deadline);
    return await_write(checkpoints, deadline) &&
           !has_news(checkpoints, version_of(checkpoints->engine, clock_now()));
}

void checkpoints_close(Checkpoints *checkpoints, bool saves)
{
    if (checkpoints == NULL) {
        return;
    }
    double deadline = clock_now() + CLOSING_SECONDS;
    if (saves) {
        save_news(checkpoints, deadline);
    }
    if (await_write(checkpoints, deadline)) {
        checkpoint_writer_free(checkpoints->writer);
    } else { /* the writer uses nothing of ours, and ends with the process */
        log_line(checkpoints->log, NOTICE_WARNING, checkpoints->engine->file->name,
                 "stopping without a last checkpoint: the disk under %s does not answer",
                 checkpoints->engine->file->state);
    }
    free(checkpoints);
}

const char *checkpoints_problem(const Checkpoints *checkpoints)
{
    bool has_problem = checkpoints != NULL && checkpoints->problem.text[0] != '\0';
    return has_problem ? checkpoints->problem.text : NULL;
}

void checkpoints_write_status(const Checkpoints *checkpoints, Writer *writer, double now)
{
    if (checkpoints == NULL) {
        return;
    }
    writer_open_map(writer, "checkpoint");
    writer_count(writer, "written", checkpoints->written);
    writer_count(writer, "failures", checkpoints->failures);
    writer_number(writer, "age_seconds", now - checkpoints->good_at);
    if (checkpoints_problem(checkpoints) != NULL) {
        writer_text(writer, "problem", checkpoints->problem.text);
    }
    writer_close(writer);
}
