#include "server/admission.h"

#include "common/text.h"

#include <errno.h>
#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

enum {
    RESERVE = 64,               /* descriptors, for checkpoints, reloads and links */
    PAUSE_MICROSECONDS = 10000, /* a listener stays readable while it cannot accept */
    DECIMAL = 10,
};

typedef union {
    struct sockaddr any;
    struct sockaddr_un ipc;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
} SocketName;

static const char IPC[] = "ipc://";

static SocketName rationed;
static unsigned long rationed_port;
static int last_evicted;

void admission_ration(const char *endpoint)
{
    if (text_starts_with(endpoint, IPC)) {
        snprintf(rationed.ipc.sun_path, sizeof rationed.ipc.sun_path, "%s", endpoint + strlen(IPC));
    } else {
        rationed_port = strtoul(strrchr(endpoint, ':') + 1, NULL, DECIMAL);
    }
}

/* An accepted socket has the name of its listener, and unlike that it has a peer. */
static bool is_rationed(int descriptor)
{
    SocketName name = {0};
    SocketName peer;
    if (getsockname(descriptor, &name.any, &(socklen_t){sizeof name}) != 0 ||
        getpeername(descriptor, &peer.any, &(socklen_t){sizeof peer}) != 0) {
        return false;
    }
    if (name.any.sa_family == AF_UNIX) {
        return rationed.ipc.sun_path[0] != '\0' &&
               strncmp(name.ipc.sun_path, rationed.ipc.sun_path, sizeof name.ipc.sun_path) == 0;
    }
    in_port_t port = name.any.sa_family == AF_INET ? name.v4.sin_port : name.v6.sin6_port;
    return rationed_port != 0 && ntohs(port) == rationed_port;
}

/* Each in its turn, so that a new client has the longest time for its request. ZeroMQ closes the
 * descriptor, in this same thread. */
static void evict_one(int below)
{
    for (int tried = 0; tried < below; tried++) {
        last_evicted = (last_evicted + 1) % below;
        if (is_rationed(last_evicted)) {
            shutdown(last_evicted, SHUT_RDWR);
            return;
        }
    }
}

/* A new descriptor is the lowest that is free, so its number tells how many are left at most. */
static bool admit(int descriptor)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || (rlim_t)descriptor + RESERVE < limit.rlim_cur ||
        limit.rlim_cur < (rlim_t)2 * RESERVE || !is_rationed(descriptor)) {
        return true;
    }
    evict_one(descriptor);
    return (rlim_t)descriptor + RESERVE / 2 < limit.rlim_cur;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved */
__attribute__((visibility("default"))) int accept4(int listener, struct sockaddr *restrict address,
                                                   socklen_t *restrict size, int flags)
{
    int descriptor = (int)syscall(SYS_accept4, listener, address, size, flags);
    if (descriptor >= 0 && !admit(descriptor)) {
        close(descriptor);
    } else if (descriptor < 0 && (errno == EMFILE || errno == ENOBUFS || errno == ENOMEM)) {
        usleep(PAUSE_MICROSECONDS);
    } else {
        return descriptor;
    }
    errno = ECONNABORTED; /* which ZeroMQ takes calmly */
    return -1;
}
