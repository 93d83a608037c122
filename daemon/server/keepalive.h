/* A thread that acts for the event loop while a step is long. The two never act at once: what the
 * task touches is the keepalive thread's during a step, and the loop's otherwise. */
#ifndef ASYMM_SERVER_KEEPALIVE_H
#define ASYMM_SERVER_KEEPALIVE_H

#include "base/error.h"

#include <poll.h>

enum { KEEPALIVE_DESCRIPTORS = 4 };

/* Does what cannot wait for the step, which began at `since`. It may fill descriptors, and is
 * called again when one is ready or at the time that it returns. It must not touch the node. */
typedef double (*KeepaliveTask)(void *context, double since,
                                struct pollfd descriptors[KEEPALIVE_DESCRIPTORS]);

typedef struct Keepalive Keepalive;

Keepalive *keepalive_new(KeepaliveTask task, void *context, Error *error);
/* NULL is allowed. */
void keepalive_free(Keepalive *keepalive);

/* These two enclose a step, and make no system call while the keepalive thread has nothing to do.
 * After a step for which `expects_work` is false, it sleeps until one for which it is true. */
void keepalive_begin_step(Keepalive *keepalive, bool expects_work, double now);
void keepalive_end_step(Keepalive *keepalive);

#endif
