#include "server/path_watch.h"

#include "base/memory.h"
#include "common/clock.h"
#include "server/worker.h"

#include <libgen.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Shorter than a client's wait for an answer. Looking works on every file system, and also where
 * a folder further up is replaced. */
static const double LOOK_SECONDS = 1;

enum { PATH_COUNT = 3 };

struct PathWatch {
    Worker worker;
    int news_event;
    bool is_looking; /* under the lock */
    char *paths[PATH_COUNT];
    struct stat seen[PATH_COUNT];
};

/* A copy gets its owner and mode last, and may be of no use until then. */
static bool is_same(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino && a->st_mode == b->st_mode &&
           a->st_uid == b->st_uid;
}

static bool look(PathWatch *watch)
{
    bool has_changed = false;
    for (size_t i = 0; i < PATH_COUNT; i++) {
        struct stat status;
        if (watch->paths[i] == NULL || stat(watch->paths[i], &status) != 0) {
            status = (struct stat){0};
        }
        has_changed = has_changed || !is_same(&status, &watch->seen[i]);
        watch->seen[i] = status;
    }
    return has_changed;
}

static void *run(void *context)
{
    PathWatch *watch = context;
    Worker *worker = &watch->worker;
    pthread_mutex_lock(&worker->lock);
    while (!worker->must_end) {
        struct pollfd event;
        worker_sleep(worker, &event, 1, clock_now() + LOOK_SECONDS);
        if (!worker->must_end) {
            watch->is_looking = true;
            pthread_mutex_unlock(&worker->lock);
            if (look(watch)) {
                event_signal(watch->news_event);
            }
            pthread_mutex_lock(&worker->lock);
            watch->is_looking = false;
        }
    }
    pthread_mutex_unlock(&worker->lock);
    return NULL;
}

static void release(PathWatch *watch)
{
    if (watch->news_event >= 0) {
        close(watch->news_event);
    }
    for (size_t i = 0; i < PATH_COUNT; i++) {
        free(watch->paths[i]);
    }
    free(watch);
}

PathWatch *path_watch_new(const char *folder, const char *socket, Error *error)
{
    PathWatch *watch = memory_new(1, sizeof *watch);
    watch->paths[0] = folder != NULL ? text_clone(folder) : NULL;
    watch->paths[1] = socket != NULL ? text_clone(socket) : NULL;
    watch->paths[2] = socket != NULL ? dirname(text_clone(socket)) : NULL; /* cut in place */
    watch->news_event = event_new(error);
    look(watch);
    if (watch->news_event < 0 || !worker_start(&watch->worker, run, watch, error)) {
        release(watch);
        return NULL;
    }
    return watch;
}

void path_watch_free(PathWatch *watch)
{
    if (watch == NULL) {
        return;
    }
    pthread_mutex_lock(&watch->worker.lock);
    watch->worker.must_end = true;
    bool may_be_stuck = watch->is_looking;
    pthread_mutex_unlock(&watch->worker.lock);
    if (may_be_stuck) { /* it uses nothing of the caller's, and ends with the process */
        static PathWatch *volatile abandoned;
        abandoned = watch;
        pthread_detach(abandoned->worker.thread);
        return;
    }
    worker_end(&watch->worker);
    release(watch);
}

void path_watch_prepare(const PathWatch *watch, struct pollfd *descriptor)
{
    *descriptor = (struct pollfd){.fd = watch->news_event, .events = POLLIN};
}

bool path_watch_has_news(const PathWatch *watch, const struct pollfd *descriptor)
{
    if (descriptor->revents != 0) {
        event_clear(watch->news_event);
    }
    return descriptor->revents != 0;
}
