#include "server/scribe.h"

#include "base/memory.h"
#include "common/clock.h"
#include "server/worker.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

struct Scribe {
    StateFolder *folder;
    int done_bell;
    Worker worker; /* it holds the lock while it writes, when no other thread asks for it */
    bool has_job;
    Buffer state;
    Buffer assigned;
    Record result;
    Receipt receipt;
};

static void do_job(Scribe *scribe)
{
    double start = clock_now();
    Receipt *receipt = &scribe->receipt;
    const Object *result = scribe->result.bytes.size > 0 ? record_root(&scribe->result) : NULL;
    Checkpoint checkpoint = {scribe->state.data, scribe->state.size, scribe->assigned.data,
                             scribe->assigned.size};
    receipt->is_written = state_folder_write(scribe->folder, &checkpoint, result, &receipt->error);
    receipt->seconds = clock_now() - start;
    buffer_free(&scribe->state);
    buffer_free(&scribe->assigned);
    record_free(&scribe->result);
    scribe->has_job = false;
    bell_ring(scribe->done_bell);
}

static void *run(void *context)
{
    Scribe *scribe = context;
    pthread_mutex_lock(&scribe->worker.lock);
    while (scribe->has_job || !scribe->worker.must_end) {
        if (scribe->has_job) {
            do_job(scribe);
        } else {
            struct pollfd bell;
            worker_sleep(&scribe->worker, &bell, 1, INFINITY);
        }
    }
    pthread_mutex_unlock(&scribe->worker.lock);
    return NULL;
}

static void release(Scribe *scribe)
{
    if (scribe->done_bell >= 0) {
        close(scribe->done_bell);
    }
    state_folder_close(scribe->folder);
    free(scribe);
}

Scribe *scribe_new(StateFolder *folder, Error *error)
{
    Scribe *scribe = memory_new(1, sizeof *scribe);
    scribe->folder = folder;
    scribe->done_bell = bell_new(error);
    if (scribe->done_bell < 0 || !worker_start(&scribe->worker, run, scribe, error)) {
        release(scribe);
        return NULL;
    }
    return scribe;
}

void scribe_free(Scribe *scribe)
{
    worker_end(&scribe->worker);
    release(scribe);
}

void scribe_begin(Scribe *scribe, Buffer state, Buffer assigned, Record result)
{
    pthread_mutex_lock(&scribe->worker.lock);
    scribe->state = state;
    scribe->assigned = assigned;
    scribe->result = result;
    scribe->has_job = true;
    pthread_mutex_unlock(&scribe->worker.lock);
    bell_ring(scribe->worker.bell);
}

int scribe_descriptor(const Scribe *scribe)
{
    return scribe->done_bell;
}

Receipt scribe_collect(Scribe *scribe)
{
    bell_silence(scribe->done_bell);
    pthread_mutex_lock(&scribe->worker.lock);
    Receipt receipt = scribe->receipt;
    pthread_mutex_unlock(&scribe->worker.lock);
    return receipt;
}
