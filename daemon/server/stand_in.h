/* A thread that acts for the event loop while a step is long. The two never act at once: what the
 * duty touches is the stand-in's during a step, and the loop's otherwise. */
#ifndef ASYMM_SERVER_STAND_IN_H
#define ASYMM_SERVER_STAND_IN_H

#include "base/error.h"

#include <poll.h>

enum { STAND_IN_DESCRIPTORS = 4 };

/* Does what cannot wait for the step, which began at `since`. It may fill descriptors, and is
 * called again when one is ready or at the time that it returns. It must not touch the node. */
typedef double (*Duty)(void *context, double since,
                       struct pollfd descriptors[STAND_IN_DESCRIPTORS]);

typedef struct StandIn StandIn;

StandIn *stand_in_new(Duty duty, void *context, Error *error);
/* NULL is allowed. */
void stand_in_free(StandIn *stand_in);

/* These two enclose a step, and make no system call while the stand-in has nothing to do. After a
 * step for which `expects_work` is false, it sleeps until one for which it is true. */
void stand_in_begin_step(StandIn *stand_in, bool expects_work, double now);
void stand_in_end_step(StandIn *stand_in);

#endif
