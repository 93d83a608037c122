/* A thread with a lock, and an eventfd that wakes it. */
#ifndef ASYMM_SERVER_WORKER_H
#define ASYMM_SERVER_WORKER_H

#include "base/error.h"

#include <poll.h>
#include <pthread.h>

/* A descriptor that is readable from event_signal until event_clear. Returns -1 on failure. */
int event_new(Error *error);
void event_signal(int event);
void event_clear(int event);

typedef struct {
    pthread_t thread;
    pthread_mutex_t lock;
    int event;
    bool must_end; /* under the lock */
} Worker;

/* `run` should return once it finds `must_end` set. */
bool worker_start(Worker *worker, void *(*run)(void *context), void *context, Error *error);
/* Waits for the thread to return. */
void worker_end(Worker *worker);

/* For the thread itself: gives up the lock until it is woken, a descriptor is ready or
 * `deadline` has come. The first of the descriptors is filled here, with its event. */
void worker_sleep(Worker *worker, struct pollfd *descriptors, size_t count, double deadline);

#endif
