#include "server/worker.h"

#include "common/clock.h"

#include <errno.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

int event_new(Error *error)
{
    int event = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (event < 0) {
        error_set(error, "cannot open a descriptor: %s", strerror(errno));
    }
    return event;
}

void event_signal(int event)
{
    eventfd_write(event, 1);
}

void event_clear(int event)
{
    eventfd_t count = 0;
    eventfd_read(event, &count);
}

bool worker_start(Worker *worker, void *(*run)(void *context), void *context, Error *error)
{
    *worker = (Worker){.lock = PTHREAD_MUTEX_INITIALIZER, .event = event_new(error)};
    if (worker->event < 0) {
        return false;
    }
    int failure = pthread_create(&worker->thread, NULL, run, context);
    if (failure != 0) {
        close(worker->event);
        return error_set(error, "cannot start a thread: %s", strerror(failure));
    }
    return true;
}

void worker_end(Worker *worker)
{
    pthread_mutex_lock(&worker->lock);
    worker->must_end = true;
    pthread_mutex_unlock(&worker->lock);
    event_signal(worker->event);
    pthread_join(worker->thread, NULL);
    pthread_mutex_destroy(&worker->lock);
    close(worker->event);
}

void worker_sleep(Worker *worker, struct pollfd *descriptors, size_t count, double deadline)
{
    descriptors[0] = (struct pollfd){.fd = worker->event, .events = POLLIN};
    pthread_mutex_unlock(&worker->lock);
    clock_poll(descriptors, count, deadline);
    if (descriptors[0].revents != 0) {
        event_clear(worker->event);
    }
    pthread_mutex_lock(&worker->lock);
}
