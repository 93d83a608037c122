/* The node, with all that it is made from. `reload` and `set` replace it by a successor that starts
 * the next epoch from its point. Nothing changes until the successor is whole. */
#ifndef ASYMM_SERVER_ENGINE_H
#define ASYMM_SERVER_ENGINE_H

#include "common/log.h"
#include "common/record.h"
#include "load/config.h"
#include "node/node.h"

/* A `set` that is checked and compiled, and waits for its epoch. A zeroed one is empty. */
typedef struct {
    Model *model;
    Record assigned; /* with the values of all earlier ones */
    Record start;    /* likewise; it is only a hint, and is not stored */
    uint64_t epoch;  /* that will hold it: the one after the node's */
} QueuedSet;

typedef struct {
    NodeObserver observer;
    bool leaves_when_done;
    NodeFile *file;            /* its model has the values from `set` */
    uint64_t file_fingerprint; /* of the model without them */
    Record assigned;           /* those values, as a checkpoint holds them; empty if none */
    Node *node;
    QueuedSet queued;
    uint64_t queued_count; /* since the start */
    bool is_paused;        /* by its operator */
    bool is_held;          /* by a transaction; then it has no result to publish */
} Engine;

/* Set the first two fields, and zero the rest. Free it also after a failure. */
bool engine_open(Engine *engine, const char *path, Error *error);
void engine_free(Engine *engine);

/* For a file that was just read: gives BLAS its `threads`, and logs its warnings. */
void engine_apply_file(const Engine *engine, const Log *log);

/* Checks a checkpoint file's bytes, whatever they are, and gives their values and state to an
 * engine that has just been opened. On failure it is as it was. */
bool engine_restore(Engine *engine, const void *bytes, size_t size, Error *error);

/* The node takes steps only while it is neither. */
void engine_pause(Engine *engine, bool is_paused, double now);
void engine_hold(Engine *engine, bool is_held, double now);

/* The values from `set`, queued ones included: as a checkpoint holds them, and as a map or NULL. */
const Record *engine_assigned(const Engine *engine);
const Object *engine_values(const Engine *engine);

/* A zeroed Revision is empty. */
typedef struct {
    NodeFile *file; /* after a reload */
    Model *model;   /* after `set` */
    Record assigned;
    Record start; /* that its node was given */
    Node *node;
} Revision;

/* These two may take long. Free the revision whether or not they succeed. The change must have
 * passed assignments_check_change. */
bool engine_draft_reload(const Engine *engine, const char *path, Revision *revision, Error *error);
bool engine_draft_set(const Engine *engine, const Object *change, Revision *revision, Error *error);

/* Instead of a commit: moves a drafted `set` into the queue, in place of the one that it includes.
 */
void engine_queue(Engine *engine, Revision *revision);
/* The node has entered another epoch since, which must not go on without the queued values. */
bool engine_is_overtaken(const Engine *engine);
/* Empties the queue into a revision. Call it before an overtaken node sends anything: the successor
 * then takes its place in that epoch, and so does not overtake the other nodes' queues in turn. */
bool engine_draft_queued(Engine *engine, Revision *revision, Error *error);

/* Leaves in the revision what it has replaced, and empties the queue. */
void engine_commit(Engine *engine, Revision *revision);
void revision_free(Revision *revision);

#endif
