/* The thread that writes to the state folder, one job at a time, so that no other waits for it. */
#ifndef ASYMM_SERVER_CHECKPOINT_WRITER_H
#define ASYMM_SERVER_CHECKPOINT_WRITER_H

#include "server/state_folder.h"

typedef struct CheckpointWriter CheckpointWriter;

/* Takes the folder, even on failure. */
CheckpointWriter *checkpoint_writer_new(StateFolder *folder, Error *error);
/* Waits for the job at hand, if there is one. */
void checkpoint_writer_free(CheckpointWriter *writer);

/* Takes the state, the values from `set` and the result; the last two may be empty. The job before
 * must have been collected. */
void checkpoint_writer_begin(CheckpointWriter *writer, Buffer state, Buffer assigned,
                             Record result);

/* Becomes readable when the job has ended. */
int checkpoint_writer_descriptor(const CheckpointWriter *writer);

typedef struct {
    bool is_written;
    Error error;
    double seconds;
} WriteOutcome;

/* Call once the descriptor is readable. */
WriteOutcome checkpoint_writer_collect(CheckpointWriter *writer);

#endif
