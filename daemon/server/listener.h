/* A bound socket. It takes over no file, and no endpoint that another process serves. */
#ifndef ASYMM_SERVER_LISTENER_H
#define ASYMM_SERVER_LISTENER_H

#include "common/socket.h"

#include <sys/types.h>

/* A zeroed Listener is closed. */
typedef struct {
    void *socket;
    char *path; /* of the ipc socket that it made, or NULL */
    dev_t device;
    ino_t inode;
} Listener;

/* Binds `listener->socket`, which the caller has made and set up. */
bool listener_bind(Listener *listener, const char *endpoint, Error *error);
/* Whether its ipc path no longer leads to it. It may then be bound again. */
bool listener_is_displaced(const Listener *listener);
void listener_close(Listener *listener);

#endif
