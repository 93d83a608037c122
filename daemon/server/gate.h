/* Decides who may connect to the daemon's bound sockets. It may be used from any thread. */
#ifndef ASYMM_SERVER_GATE_H
#define ASYMM_SERVER_GATE_H

#include "common/log.h"
#include "config/config.h"

typedef struct Gate Gate;

/* Open it before any socket is bound. The log must outlive it. */
Gate *gate_open(void *context, const NodeFile *file, const Log *log, Error *error);
/* Close it after the sockets that it guards, and before the context. NULL is allowed. */
void gate_close(Gate *gate);

#endif
