/* The thread that writes to the state folder, one job at a time, so that no other waits for it. */
#ifndef ASYMM_SERVER_SCRIBE_H
#define ASYMM_SERVER_SCRIBE_H

#include "server/state_folder.h"

typedef struct Scribe Scribe;

/* Takes the folder, even on failure. */
Scribe *scribe_new(StateFolder *folder, Error *error);
/* Waits for the job at hand, if there is one. */
void scribe_free(Scribe *scribe);

/* Takes the state, the values from `set` and the result; the last two may be empty. The job before
 * must have been collected. */
void scribe_begin(Scribe *scribe, Buffer state, Buffer assigned, Record result);

/* Becomes readable when the job has ended. */
int scribe_descriptor(const Scribe *scribe);

typedef struct {
    bool is_written;
    Error error;
    double seconds;
} Receipt;

/* Call once the descriptor is readable. */
Receipt scribe_collect(Scribe *scribe);

#endif
