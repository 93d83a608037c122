/* Decides when a node's state is saved, and tells of a disk that fails. Every function takes NULL
 * for the checkpoints of a node without `state`, and then does nothing. */
#ifndef ASYMM_SERVER_CHECKPOINTS_H
#define ASYMM_SERVER_CHECKPOINTS_H

#include "common/log.h"
#include "common/writer.h"
#include "server/engine.h"

#include <poll.h>

typedef struct Checkpoints Checkpoints;

/* Locks the file's `state` and restores the new engine from it. Engine and log must outlive it. */
Checkpoints *checkpoints_open(Engine *engine, const Log *log, Error *error);
/* Finishes the write that is under way and, if `saves`, writes what has changed since. It waits a
 * few seconds at most for the disk. */
void checkpoints_close(Checkpoints *checkpoints, bool saves);

/* Saves what has changed, and waits a moment for the disk. Returns whether all is on it. */
bool checkpoints_flush(Checkpoints *checkpoints);

/* The folder may be another one by now, so the state is due to be saved again. */
void checkpoints_doubt(Checkpoints *checkpoints);

/* Fills the descriptor. Returns when checkpoints_tend is due even if it does not become ready. */
double checkpoints_prepare(const Checkpoints *checkpoints, struct pollfd *descriptor);

/* After polling, and after whatever may have changed the node. It never waits for the disk. */
void checkpoints_tend(Checkpoints *checkpoints, const struct pollfd *descriptor, double now);

/* Why the last write failed; NULL if it did not. */
const char *checkpoints_problem(const Checkpoints *checkpoints);

/* Adds `checkpoint` to the open map of a status. */
void checkpoints_write_status(const Checkpoints *checkpoints, Writer *writer, double now);

#endif
