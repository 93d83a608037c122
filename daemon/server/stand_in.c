#include "server/stand_in.h"

#include "base/memory.h"
#include "common/clock.h"
#include "server/worker.h"

#include <math.h>
#include <stdlib.h>

/* The stand-in looks at the loop this often, so that the loop need not tell it of each step. */
static const double LONG_STEP_SECONDS = 0.5;

struct StandIn {
    Duty duty;
    void *context;
    Worker worker; /* it holds the lock while on duty, so the loop cannot come back meanwhile */
    bool is_watching;
    double step_since; /* INFINITY between steps */
};

static void *run(void *context)
{
    StandIn *self = context;
    pthread_mutex_lock(&self->worker.lock);
    while (!self->worker.must_end) {
        struct pollfd descriptors[1 + STAND_IN_DESCRIPTORS];
        for (size_t i = 0; i <= STAND_IN_DESCRIPTORS; i++) {
            descriptors[i] = (struct pollfd){.fd = -1};
        }
        double now = clock_now();
        double due = self->is_watching ? fmin(self->step_since, now) + LONG_STEP_SECONDS : INFINITY;
        if (now >= due) {
            double asked = self->duty(self->context, self->step_since, &descriptors[1]);
            due = fmin(asked, now + LONG_STEP_SECONDS);
        }
        worker_sleep(&self->worker, descriptors, 1 + STAND_IN_DESCRIPTORS, due);
    }
    pthread_mutex_unlock(&self->worker.lock);
    return NULL;
}

StandIn *stand_in_new(Duty duty, void *context, Error *error)
{
    StandIn *stand_in = memory_new(1, sizeof *stand_in);
    *stand_in = (StandIn){.duty = duty, .context = context, .step_since = INFINITY};
    if (!worker_start(&stand_in->worker, run, stand_in, error)) {
        free(stand_in);
        return NULL;
    }
    return stand_in;
}

void stand_in_free(StandIn *stand_in)
{
    if (stand_in != NULL) {
        worker_end(&stand_in->worker);
        free(stand_in);
    }
}

void stand_in_begin_step(StandIn *stand_in, bool expects_work, double now)
{
    pthread_mutex_lock(&stand_in->worker.lock);
    bool must_wake = expects_work && !stand_in->is_watching;
    stand_in->is_watching = expects_work;
    stand_in->step_since = now;
    pthread_mutex_unlock(&stand_in->worker.lock);
    if (must_wake) {
        bell_ring(stand_in->worker.bell);
    }
}

void stand_in_end_step(StandIn *stand_in)
{
    pthread_mutex_lock(&stand_in->worker.lock);
    stand_in->step_since = INFINITY;
    pthread_mutex_unlock(&stand_in->worker.lock);
}
