#include "common/clock.h"

#include "base/vector.h"

#include <math.h>
#include <time.h>

static const double LONGEST_SLEEP_SECONDS = 1e9; /* fits any time_t */

double clock_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

size_t clock_poll(struct pollfd *descriptors, size_t count, double deadline)
{
    double whole = 0;
    double fraction = modf(clamp(deadline - clock_now(), 0, LONGEST_SLEEP_SECONDS), &whole);
    struct timespec timeout = {.tv_sec = (time_t)whole, .tv_nsec = (long)(fraction * 1e9)};
    for (size_t i = 0; i < count; i++) {
        descriptors[i].revents = 0;
    }
    int ready = ppoll(descriptors, count, &timeout, NULL);
    return ready > 0 ? (size_t)ready : 0;
}
