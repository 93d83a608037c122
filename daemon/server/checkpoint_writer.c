#include "server/checkpoint_writer.h"

#include "base/memory.h"
#include "common/clock.h"
#include "server/worker.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

struct CheckpointWriter {
    StateFolder *folder;
    int done_event;
    Worker worker; /* it holds the lock while it writes, when no other thread asks for it */
    bool has_job;
    Buffer state;
    Buffer assigned;
    Record result;
    WriteOutcome outcome;
};

static void do_job(CheckpointWriter *writer)
{
    double start = clock_now();
    WriteOutcome *outcome = &writer->outcome;
    const Object *result = writer->result.bytes.size > 0 ? record_root(&writer->result) : NULL;
    Checkpoint checkpoint = {writer->state.data, writer->state.size, writer->assigned.data,
                             writer->assigned.size};
    outcome->is_written = state_folder_write(writer->folder, &checkpoint, result, &outcome->error);
    outcome->seconds = clock_now() - start;
    buffer_free(&writer->state);
    buffer_free(&writer->assigned);
    record_free(&writer->result);
    writer->has_job = false;
    event_signal(writer->done_event);
}

static void *run(void *context)
{
    CheckpointWriter *writer = context;
    pthread_mutex_lock(&writer->worker.lock);
    while (writer->has_job || !writer->worker.must_end) {
        if (writer->has_job) {
            do_job(writer);
        } else {
            struct pollfd event;
            worker_sleep(&writer->worker, &event, 1, INFINITY);
        }
    }
    pthread_mutex_unlock(&writer->worker.lock);
    return NULL;
}

static void release(CheckpointWriter *writer)
{
    if (writer->done_event >= 0) {
        close(writer->done_event);
    }
    state_folder_close(writer->folder);
    free(writer);
}

CheckpointWriter *checkpoint_writer_new(StateFolder *folder, Error *error)
{
    CheckpointWriter *writer = memory_new(1, sizeof *writer);
    writer->folder = folder;
    writer->done_event = event_new(error);
    if (writer->done_event < 0 || !worker_start(&writer->worker, run, writer, error)) {
        release(writer);
        return NULL;
    }
    return writer;
}

void checkpoint_writer_free(CheckpointWriter *writer)
{
    worker_end(&writer->worker);
    release(writer);
}

void checkpoint_writer_begin(CheckpointWriter *writer, Buffer state, Buffer assigned, Record result)
{
    pthread_mutex_lock(&writer->worker.lock);
    writer->state = state;
    writer->assigned = assigned;
    writer->result = result;
    writer->has_job = true;
    pthread_mutex_unlock(&writer->worker.lock);
    event_signal(writer->worker.event);
}

int checkpoint_writer_descriptor(const CheckpointWriter *writer)
{
    return writer->done_event;
}

WriteOutcome checkpoint_writer_collect(CheckpointWriter *writer)
{
    event_clear(writer->done_event);
    pthread_mutex_lock(&writer->worker.lock);
    WriteOutcome outcome = writer->outcome;
    pthread_mutex_unlock(&writer->worker.lock);
    return outcome;
}
