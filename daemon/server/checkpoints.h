/* Decides when a node's state is saved, and tells of a disk that fails. Every function takes NULL
 * for the checkpoints of a node without `state`, and then does nothing. */
#ifndef ASYMM_SERVER_CHECKPOINTS_H
#define ASYMM_SERVER_CHECKPOINTS_H

#include "common/log.h"
#include "common/writer.h"
#include "config/config.h"

#include <poll.h>

typedef struct Checkpoints Checkpoints;

/* Locks the file's `state` and restores the new node from it. File and log must outlive it. */
Checkpoints *checkpoints_open(const NodeFile *file, Node *node, const Log *log, Error *error);
/* Saves what has changed, and waits a few seconds at most for the disk. With a NULL node it only
 * finishes the write that is under way. */
void checkpoints_close(Checkpoints *checkpoints, const Node *node);

/* Fills the descriptor. Returns when checkpoints_tend is due even if it does not become ready. */
double checkpoints_prepare(const Checkpoints *checkpoints, struct pollfd *descriptor);

/* After polling, and after whatever may have changed the node. It never waits for the disk. */
void checkpoints_tend(Checkpoints *checkpoints, const struct pollfd *descriptor, Node *node,
                      double now);

/* Why the last write failed; NULL if it did not. */
const char *checkpoints_problem(const Checkpoints *checkpoints);

/* Adds `checkpoint` to the open map of a status. */
void checkpoints_write_status(const Checkpoints *checkpoints, Writer *writer, double now);

#endif
