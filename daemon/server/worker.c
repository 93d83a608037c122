#include "server/worker.h"

#include "common/clock.h"

#include <errno.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

int bell_new(Error *error)
{
    int bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (bell < 0) {
        error_set(error, "cannot open a descriptor: %s", strerror(errno));
    }
    return bell;
}

void bell_ring(int bell)
{
    eventfd_write(bell, 1);
}

void bell_silence(int bell)
{
    eventfd_t rings = 0;
    eventfd_read(bell, &rings);
}

bool worker_start(Worker *worker, void *(*run)(void *context), void *context, Error *error)
{
    *worker = (Worker){.lock = PTHREAD_MUTEX_INITIALIZER, .bell = bell_new(error)};
    if (worker->bell < 0) {
        return false;
    }
    int failure = pthread_create(&worker->thread, NULL, run, context);
    if (failure != 0) {
        close(worker->bell);
        return error_set(error, "cannot start a thread: %s", strerror(failure));
    }
    return true;
}

void worker_end(Worker *worker)
{
    pthread_mutex_lock(&worker->lock);
    worker->must_end = true;
    pthread_mutex_unlock(&worker->lock);
    bell_ring(worker->bell);
    pthread_join(worker->thread, NULL);
    pthread_mutex_destroy(&worker->lock);
    close(worker->bell);
}

void worker_sleep(Worker *worker, struct pollfd *descriptors, size_t count, double deadline)
{
    descriptors[0] = (struct pollfd){.fd = worker->bell, .events = POLLIN};
    pthread_mutex_unlock(&worker->lock);
    clock_poll(descriptors, count, deadline);
    if (descriptors[0].revents != 0) {
        bell_silence(worker->bell);
    }
    pthread_mutex_lock(&worker->lock);
}
