#ifndef ASYMM_COMMON_CLOCK_H
#define ASYMM_COMMON_CLOCK_H

#include <poll.h>
#include <stddef.h>

/* Seconds on CLOCK_MONOTONIC, which all processes of a machine share. */
double clock_now(void);

/* Sleeps until a descriptor is ready or `deadline` has come; it may be infinite either way. Returns
 * how many are ready. */
size_t clock_poll(struct pollfd *descriptors, size_t count, double deadline);

#endif
