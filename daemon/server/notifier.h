/* Tells systemd how the daemon is doing, by the protocol of sd_notify(3). Without $NOTIFY_SOCKET
 * every function does nothing. */
#ifndef ASYMM_SERVER_NOTIFIER_H
#define ASYMM_SERVER_NOTIFIER_H

#include "node/node.h"

#include <sys/socket.h>
#include <sys/un.h>

typedef struct {
    int socket; /* -1 if nobody listens */
    struct sockaddr_un address;
    socklen_t address_size;
    double feeding_seconds; /* INFINITY without a watchdog */
    double feed_at;
    Buffer line; /* the last STATUS, and what it was made from */
    Status status;
    uint64_t epoch;
    bool paused;
    double refresh_at;
} Notifier;

/* Close it also after a failure. */
bool notifier_open(Notifier *notifier, Error *error);
void notifier_close(Notifier *notifier);

void notifier_ready(const Notifier *notifier);
/* Follow it with notifier_ready, whether or not the reload succeeds. */
void notifier_reloading(const Notifier *notifier);
void notifier_stopping(const Notifier *notifier);

/* Feeds the watchdog and renews the status line, each when it is due. It never waits. */
void notifier_tend(Notifier *notifier, const NodeReport *report, double now);

/* When notifier_tend is next due. */
static inline double notifier_deadline(const Notifier *notifier)
{
    return notifier->feed_at;
}

#endif
