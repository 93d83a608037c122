#include "server/keepalive.h"

#include "base/memory.h"
#include "common/clock.h"
#include "server/worker.h"

#include <math.h>
#include <stdlib.h>

/* The keepalive thread looks at the loop this often, so that the loop need not tell it of each
 * step. */
static const double LONG_STEP_SECONDS = 0.5;

struct Keepalive {
    KeepaliveTask task;
    void *context;
    Worker worker; /* it holds the lock while at work, so the loop cannot come back meanwhile */
    bool is_watching;
    double step_since; /* INFINITY between steps */
};

static void *run(void *context)
{
    Keepalive *self = context;
    pthread_mutex_lock(&self->worker.lock);
    while (!self->worker.must_end) {
        struct pollfd descriptors[1 + KEEPALIVE_DESCRIPTORS];
        for (size_t i = 0; i <= KEEPALIVE_DESCRIPTORS; i++) {
            descriptors[i] = (struct pollfd){.fd = -1};
        }
        double now = clock_now();
        double due = self->is_watching ? fmin(self->step_since, now) + LONG_STEP_SECONDS : INFINITY;
        if (now >= due) {
            double asked = self->task(self->context, self->step_since, &descriptors[1]);
            due = fmin(asked, now + LONG_STEP_SECONDS);
        }
        worker_sleep(&self->worker, descriptors, 1 + KEEPALIVE_DESCRIPTORS, due);
    }
    pthread_mutex_unlock(&self->worker.lock);
    return NULL;
}

Keepalive *keepalive_new(KeepaliveTask task, void *context, Error *error)
{
    Keepalive *keepalive = memory_new(1, sizeof *keepalive);
    *keepalive = (Keepalive){.task = task, .context = context, .step_since = INFINITY};
    if (!worker_start(&keepalive->worker, run, keepalive, error)) {
        free(keepalive);
        return NULL;
    }
    return keepalive;
}

void keepalive_free(Keepalive *keepalive)
{
    if (keepalive != NULL) {
        worker_end(&keepalive->worker);
        free(keepalive);
    }
}

void keepalive_begin_step(Keepalive *keepalive, bool expects_work, double now)
{
    pthread_mutex_lock(&keepalive->worker.lock);
    bool must_wake = expects_work && !keepalive->is_watching;
    keepalive->is_watching = expects_work;
    keepalive->step_since = now;
    pthread_mutex_unlock(&keepalive->worker.lock);
    if (must_wake) {
        event_signal(keepalive->worker.event);
    }
}

void keepalive_end_step(Keepalive *keepalive)
{
    pthread_mutex_lock(&keepalive->worker.lock);
    keepalive->step_since = INFINITY;
    pthread_mutex_unlock(&keepalive->worker.lock);
}
