/* The files in a node's `state` folder. Every call may wait for the disk. */
#ifndef ASYMM_SERVER_STATE_FOLDER_H
#define ASYMM_SERVER_STATE_FOLDER_H

#include "server/checkpoint_format.h"
#include "server/engine.h"

typedef struct StateFolder StateFolder;

/* Makes the folder if it is missing, and locks it against other daemons. */
StateFolder *state_folder_open(const char *path, Error *error);
void state_folder_close(StateFolder *folder);

typedef enum { RECOVERY_NOTHING, RECOVERY_RESTORED, RECOVERY_REFUSED } Recovery;

/* Gives the checkpoint to a new engine. One that is refused is set aside, and `warning` says why
 * and where to. */
Recovery state_folder_recover(StateFolder *folder, Engine *engine, Error *warning);

/* Replaces the checkpoint and, unless `result` is NULL, the result. Each file is either old or new
 * after a power cut, and new if this has returned true. If another folder has taken the place of
 * this one, that is locked and written to. */
bool state_folder_write(StateFolder *folder, const Checkpoint *checkpoint, const Object *result,
                        Error *error);

#endif
