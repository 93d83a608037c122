#include "server/engine.h"

#include "common/blas_threads.h"
#include "common/clock.h"
#include "load/setup.h"
#include "server/assignments.h"
#include "server/checkpoint_format.h"

#include <string.h>

static Node *new_node(const Engine *engine, const NodeFile *file, Error *error)
{
    return setup_node(file, engine->observer, engine->leaves_when_done, error);
}

bool engine_open(Engine *engine, const char *path, Error *error)
{
    engine->file = node_file_load_here(path, error);
    if (engine->file == NULL) {
        return false;
    }
    engine->file_fingerprint = engine->file->model->fingerprint;
    engine->node = new_node(engine, engine->file, error);
    return engine->node != NULL || error_wrap(error, "%s", path);
}

void engine_apply_file(const Engine *engine, const Log *log)
{
    const NodeFile *file = engine->file;
    size_t granted = blas_use_threads(file->settings.threads);
    if (granted < file->settings.threads) {
        log_line(log, NOTICE_WARNING, file->name,
                 "`threads` is %zu, but the BLAS in use allows %zu; for more, install an OpenBLAS "
                 "that is built with threads",
                 file->settings.threads, granted);
    }
    for (size_t i = 0; i < file->warnings.count; i++) {
        log_line(log, NOTICE_WARNING, file->name, "%s", file->warnings.items[i].text);
    }
}

static void drop_queued(Engine *engine)
{
    model_free(engine->queued.model);
    record_free(&engine->queued.assigned);
    record_free(&engine->queued.start);
    engine->queued = (QueuedSet){0};
}

void engine_free(Engine *engine)
{
    drop_queued(engine);
    revision_free(
        &(Revision){.file = engine->file, .assigned = engine->assigned, .node = engine->node});
}

void revision_free(Revision *revision)
{
    node_free(revision->node);
    model_free(revision->model);
    node_file_free(revision->file);
    record_free(&revision->assigned);
    record_free(&revision->start);
}

void engine_pause(Engine *engine, bool is_paused, double now)
{
    engine->is_paused = is_paused;
    node_set_paused(engine->node, is_paused || engine->is_held, now);
}

void engine_hold(Engine *engine, bool is_held, double now)
{
    engine->is_held = is_held;
    engine_pause(engine, engine->is_paused, now);
}

static const Object *values_in(const Record *assigned)
{
    return object_field(record_root(assigned), "parameters");
}

const Record *engine_assigned(const Engine *engine)
{
    return engine->queued.model != NULL ? &engine->queued.assigned : &engine->assigned;
}

const Object *engine_values(const Engine *engine)
{
    return values_in(engine_assigned(engine));
}

/* Queued values are stored beside the state of the problem before them, which cannot vouch for
 * them. So they are marked, with the name of their node. */
static Record write_assigned(const Engine *engine, const Object *older, const Object *newer,
                             bool is_queued)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_count(&writer, "problem", engine->file_fingerprint);
    if (is_queued) {
        writer_text(&writer, "queued_at", engine->file->name);
    }
    writer_open_map(&writer, "parameters");
    assignments_merge(&writer, older, newer);
    writer_close(&writer);
    writer_close(&writer);
    return record_from(&writer);
}

/* Makes the model and a new node for the revision's values. */
static bool build(const Engine *engine, Revision *revision, Error *error)
{
    NodeFile changed = *engine->file;
    changed.model = assignments_compile(engine->file, values_in(&revision->assigned), error);
    revision->model = changed.model;
    revision->node = changed.model != NULL ? new_node(engine, &changed, error) : NULL;
    return revision->node != NULL;
}

static bool check_assigned(const Engine *engine, const Record *assigned, Error *error)
{
    const Object *queued_at = object_field(record_root(assigned), "queued_at");
    if (queued_at != NULL && !object_is(queued_at, engine->file->name)) {
        return error_set(error, "it belongs to another node, with values from `set`");
    }
    if (field_count(record_root(assigned), "problem") != engine->file_fingerprint) {
        return error_set(error, "it belongs to another problem, with values from `set`");
    }
    const Object *values = values_in(assigned);
    bool had_only_starts =
        values != NULL && values->type == MSGPACK_OBJECT_MAP && object_size(values) == 0;
    return had_only_starts || assignments_check(values, error) ||
           error_wrap(error, "it is damaged");
}

static bool read_assigned(const Engine *engine, const Checkpoint *checkpoint, Record *assigned,
                          RestoreMode *mode, Error *error)
{
    Record parsed;
    if (!record_parse(&parsed, checkpoint->assigned, checkpoint->assigned_size, error)) {
        return error_wrap(error, "it is damaged");
    }
    bool is_valid = check_assigned(engine, &parsed, error);
    if (is_valid) {
        bool was_queued = object_field(record_root(&parsed), "queued_at") != NULL;
        *mode = was_queued ? RESTORE_CHANGED_PROBLEM : RESTORE_SAME_PROBLEM;
        *assigned = write_assigned(engine, NULL, values_in(&parsed), false);
    }
    record_free(&parsed);
    return is_valid;
}

bool engine_restore(Engine *engine, const void *bytes, size_t size, Error *error)
{
    Checkpoint stored;
    if (!checkpoint_decode(bytes, size, &stored, error)) {
        return false;
    }
    if (stored.assigned_size == 0) {
        return node_restore(engine->node, stored.state, stored.state_size, RESTORE_SAME_PROBLEM,
                            error);
    }
    Revision revision = {0};
    RestoreMode mode = RESTORE_SAME_PROBLEM;
    bool is_restored = read_assigned(engine, &stored, &revision.assigned, &mode, error) &&
                       build(engine, &revision, error) &&
                       node_restore(revision.node, stored.state, stored.state_size, mode, error);
    if (is_restored) {
        engine_commit(engine, &revision);
    }
    revision_free(&revision);
    return is_restored;
}

static bool hand_over(const Node *node, Node *successor, RestoreMode mode, Error *error)
{
    Buffer state = {0};
    node_save(node, &state);
    bool ok = node_restore(successor, state.data, state.size, mode, error) ||
              error_wrap(error, "cannot carry the node's state over");
    buffer_free(&state);
    double now = clock_now();
    node_set_paused(successor, node_report(node, now).paused, now);
    return ok;
}

static bool is_same_text(const char *a, const char *b)
{
    return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

/* The first of the things that the bound sockets and the locked folder fix, if it has changed. */
static const char *find_fixed_change(const NodeFile *old, const NodeFile *file)
{
    const Key *key = &file->keys.public_key;
    const struct {
        const char *what;
        bool is_same;
    } fixed[] = {
        {"`node`", is_same_text(old->name, file->name)},
        {"`listen`", is_same_text(old->listen, file->listen)},
        {"`state`", is_same_text(old->state, file->state)},
        {"`control`", is_same_text(old->control, file->control)},
        {"the node's own key",
         key->is_set ? key_equal(key, &old->keys.public_key) : !old->keys.public_key.is_set},
        {"whether there are `control_keys`",
         (old->control_key_count > 0) == (file->control_key_count > 0)},
    };
    for (size_t i = 0; i < sizeof fixed / sizeof fixed[0]; i++) {
        if (!fixed[i].is_same) {
            return fixed[i].what;
        }
    }
    return NULL;
}

bool engine_draft_reload(const Engine *engine, const char *path, Revision *revision, Error *error)
{
    revision->file = node_file_load_here(path, error);
    if (revision->file == NULL) {
        return false;
    }
    const char *change = find_fixed_change(engine->file, revision->file);
    if (change != NULL) {
        return error_set(error, "%s: a reload cannot change %s; undo that, or restart the daemon",
                         path, change);
    }
    revision->node = new_node(engine, revision->file, error);
    return (revision->node != NULL || error_wrap(error, "%s", path)) &&
           hand_over(engine->node, revision->node, RESTORE_CHANGED_PROBLEM, error);
}

/* The queued starts, with `newer` over them. */
static Record write_start(const Engine *engine, const Object *newer)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    assignments_merge(
        &writer, engine->queued.model != NULL ? record_root(&engine->queued.start) : NULL, newer);
    writer_close(&writer);
    return record_from(&writer);
}

static bool give_start(const Revision *revision, Error *error)
{
    return assignments_start(record_root(&revision->start), revision->model, revision->node, error);
}

bool engine_draft_set(const Engine *engine, const Object *change, Revision *revision, Error *error)
{
    revision->assigned =
        write_assigned(engine, engine_values(engine), object_field(change, "parameters"), false);
    revision->start = write_start(engine, object_field(change, "start"));
    return build(engine, revision, error) &&
           hand_over(engine->node, revision->node, RESTORE_CHANGED_PROBLEM, error) &&
           give_start(revision, error);
}

void engine_queue(Engine *engine, Revision *revision)
{
    drop_queued(engine);
    engine->queued = (QueuedSet){
        .model = revision->model,
        .assigned = write_assigned(engine, NULL, values_in(&revision->assigned), true),
        .start = revision->start,
        .epoch = node_epoch(revision->node),
    };
    revision->start = (Record){0};
    engine->queued_count++;
    revision->model = NULL;
    node_free(revision->node); /* its point will be stale */
    revision->node = NULL;
}

bool engine_draft_queued(Engine *engine, Revision *revision, Error *error)
{
    RestoreMode mode =
        engine_is_overtaken(engine) ? RESTORE_CHANGED_IN_EPOCH : RESTORE_CHANGED_PROBLEM;
    revision->assigned = write_assigned(engine, NULL, engine_values(engine), false);
    revision->start = write_start(engine, NULL);
    revision->model = engine->queued.model;
    engine->queued.model = NULL;
    drop_queued(engine);
    NodeFile changed = *engine->file;
    changed.model = revision->model;
    revision->node = new_node(engine, &changed, error);
    return revision->node != NULL && hand_over(engine->node, revision->node, mode, error) &&
           give_start(revision, error);
}

bool engine_is_overtaken(const Engine *engine)
{
    return engine->queued.model != NULL &&
           epoch_after(node_epoch(engine->node)) != engine->queued.epoch;
}

void engine_commit(Engine *engine, Revision *revision)
{
    drop_queued(engine);
    Revision replaced = {
        .assigned = engine->assigned, .start = revision->start, .node = engine->node};
    engine->assigned = revision->assigned;
    engine->node = revision->node;
    if (revision->file != NULL) {
        replaced.file = engine->file;
        engine->file = revision->file;
        engine->file_fingerprint = engine->file->model->fingerprint;
    } else {
        replaced.model = engine->file->model;
        engine->file->model = revision->model;
    }
    *revision = replaced;
}
