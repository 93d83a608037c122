#include "node/backoff.h"

#include <math.h>

/* A fault by chance costs hardly any time, and the wait then doubles. */
static const double FIRST_WAIT_SECONDS = 0.01;
/* So many are no chance: the same start makes the same message. Their waits add up to 2.55 s. */
enum { FAULT_LIMIT = 8 };

void backoff_note_fault(Backoff *backoff, double now)
{
    backoff->is_waiting = true;
    backoff->until = now + ldexp(FIRST_WAIT_SECONDS, (int)backoff->faults++);
}

bool backoff_is_exhausted(const Backoff *backoff)
{
    return backoff->faults >= FAULT_LIMIT;
}
