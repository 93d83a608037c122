/* Paces the epochs that malformed messages cause, and puts an end to them. */
#ifndef ASYMM_NODE_BACKOFF_H
#define ASYMM_NODE_BACKOFF_H

#include <stdbool.h>

/* A zeroed Backoff is that of a new solve. */
typedef struct {
    unsigned faults;
    bool is_waiting; /* this epoch has had one, and can go no further */
    double until;
} Backoff;

void backoff_note_fault(Backoff *backoff, double now);
/* Whether to give up, rather than start another epoch, when the wait is over. */
bool backoff_is_exhausted(const Backoff *backoff);

#endif
