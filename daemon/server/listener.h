/* A bound socket. It takes over no file, and no endpoint that another process serves. */
#ifndef ASYMM_SERVER_LISTENER_H
#define ASYMM_SERVER_LISTENER_H

#include "common/socket.h"

#include <sys/types.h>

/* A zeroed Listener is closed. */
typedef struct {
    void *socket;
    char *path; /* of the ipc socket that it made, or NULL */
    ino_t inode;
} Listener;

/* Binds `listener->socket`, which the caller has made and set up. */
bool listener_bind(Listener *listener, const char *endpoint, Error *error);
void listener_close(Listener *listener);

#endif
