/* Drives the node's transaction: gives it the disk, the engine and the links. */
#ifndef ASYMM_SERVER_TRANSACTOR_H
#define ASYMM_SERVER_TRANSACTOR_H

#include "server/actions.h"
#include "server/checkpoints.h"
#include "server/transaction.h"
#include "server/transport.h"

/* Set the fields down to `owner`, and zero the rest. */
typedef struct {
    Engine *engine;
    Checkpoints *checkpoints;
    const Log *log;
    /* Compiles the values and, if `adopts`, starts an epoch with them at once. */
    bool (*revise)(void *owner, const Object *change, bool adopts, Error *error);
    /* Encloses a wait for the disk. */
    void (*set_busy)(void *owner, bool is_busy);
    void *owner;

    Transaction transaction;
    Record prepared; /* with `problem`, and `parameters` or `start` */
    double retry_at; /* of a duty that failed; 0 if none did */
} Transactor;

/* Takes up what the state folder holds. Call it before the node's first step, and free it also
 * after a failure. */
bool transactor_open(Transactor *self, Error *error);
void transactor_free(Transactor *self);

/* Carries out a `prepare`, `commit` or `cancel`. */
void transactor_serve(Transactor *self, const Action *action);
/* A FrameTap for the transport. */
void transactor_hear(void *transactor, const void *frame, size_t size, double now);

/* After receiving, and at the deadline. It may replace the node. */
void transactor_tend(Transactor *self, Transport *transport);
double transactor_deadline(const Transactor *self);

#endif
