/* `reload` and `set`: puts a new engine in the running server. */
#include "server/internal.h"

#include "common/blas_threads.h"
#include "common/clock.h"

#include <inttypes.h>

void server_prepare_blas(const Server *server)
{
    const NodeFile *file = server->engine.file;
    size_t granted = blas_use_threads(file->settings.threads);
    if (granted < file->settings.threads) {
        log_line(&server->options.log, NOTICE_WARNING, file->name,
                 "`threads` is %zu, but the BLAS in use allows %zu; for more, install an OpenBLAS "
                 "that is built with threads",
                 file->settings.threads, granted);
    }
}

void server_log_doubts(const Server *server)
{
    const NodeFile *file = server->engine.file;
    for (size_t i = 0; i < file->warnings.count; i++) {
        log_line(&server->options.log, NOTICE_WARNING, file->name, "%s",
                 file->warnings.items[i].text);
    }
}

/* Reading data and compiling can take as long as a step, so the keepalive thread keeps watch. */
static bool draft(Server *server, const Object *values, Revision *revision, Error *error)
{
    const Engine *engine = &server->engine;
    double now = clock_now();
    status_snapshot_refresh(&server->busy.snapshot, engine->node, now);
    server->is_revising = true;
    keepalive_begin_step(server->keepalive, true, now);
    bool ok = values != NULL ? engine_draft_set(engine, values, revision, error)
                             : engine_draft_reload(engine, server->options.path, revision, error);
    keepalive_end_step(server->keepalive);
    server->is_revising = false;
    if (ok && revision->file != NULL && revision->file->neighbour_count > server->neighbour_limit) {
        return error_set(error,
                         "%s: reloads can add at most %d neighbours; restart the daemon for more",
                         server->options.path, SPARE_NEIGHBOURS);
    }
    return ok;
}

static void adopt(Server *server, Revision *revision)
{
    bool has_new_file = revision->file != NULL;
    status_snapshot_free(&server->busy.snapshot);
    engine_commit(&server->engine, revision);
    if (has_new_file) {
        auth_allow(server->auth, server->engine.file);
        links_follow(server->links, server->engine.file);
        server_prepare_blas(server);
        server_log_doubts(server);
    }
    links_send(server->links, server->engine.node, clock_now());
}

/* The values are the node's own, and stay out of the log. */
static void log_revision(const Server *server, const Object *values, const Revised *revised)
{
    const Log *log = &server->options.log;
    NodeReport report = node_report(server->engine.node, clock_now());
    if (revised->discarded > 0) {
        log_line(log, NOTICE_INFO, report.name, "the file's values replace those from `set`");
    }
    log_line(log, NOTICE_INFO, report.name, "%s; starting epoch %" PRIu64,
             values != NULL ? "parameters were set" : "reloaded the file", report.epoch);
}

bool server_revise(Server *server, const Object *values, Revised *revised, Error *error)
{
    bool is_reload = values == NULL;
    if (is_reload) {
        notifier_reloading(&server->notifier);
    }
    Revision revision = {0};
    bool ok = draft(server, values, &revision, error);
    if (ok) {
        revised->discarded = is_reload ? object_size(engine_values(&server->engine)) : 0;
        adopt(server, &revision);
        log_revision(server, values, revised);
        revised->is_stored = checkpoints_flush(server->checkpoints);
    } else if (is_reload) {
        log_line(&server->options.log, NOTICE_WARNING, server->engine.file->name,
                 "the reload is refused, and the old problem goes on: %s", error->text);
    }
    revision_free(&revision);
    server->hold_until = 0;
    if (is_reload) {
        notifier_ready(&server->notifier);
    }
    return ok;
}
