/* Owns the phase, the epochs and the running method. Only supervisor.c writes its fields; node.c
 * and the tests read them. */
#ifndef ASYMM_NODE_SUPERVISOR_H
#define ASYMM_NODE_SUPERVISOR_H

#include "agree/method.h"
#include "agree/preparation.h"
#include "agree/tally.h"
#include "net/discovery.h"
#include "node/backoff.h"
#include "node/choice.h"
#include "node/ending.h"
#include "node/state.h"
#include "slice/sharing.h"

/* An epoch goes through these in order, but may be cut short at any point. */
typedef enum {
    PHASE_MEETING,
    PHASE_DISCOVERY,
    PHASE_TERMS,
    PHASE_SOLVING,
    PHASE_TALLY,
    PHASE_DONE
} Phase;

typedef struct {
    const Solve *solve;
    bool leaves_when_done;
    bool stores_result;

    Identity identity; /* these two belong to the solve, and outlast its epochs */
    Backoff backoff;

    bool *has_retried; /* by neighbour: see supervisor_retry */

    uint64_t epoch;
    double due_at; /* when `deadline` ends this epoch; INFINITY without one */
    Phase phase;
    bool has_work;
    double reminded_at;
    double progress_at;         /* when progress was last logged, or the method began */
    uint64_t progress;          /* the work done by then */
    Greeting *greeting;         /* in the phase of meeting */
    Discovery *discovery;       /* in its phase */
    Census network;             /* from then on */
    Attendance attendance;      /* of the last census */
    Preparation *preparation;   /* in its phase */
    unsigned method;            /* that runs, or that ran last */
    ChoiceReason choice_reason; /* for that method, in this epoch */
    void *run;                  /* its state, while solving */
    void **memories;            /* by method */
    Tally *tally;               /* in its phase, which only holders of totals have */
    Conclusion conclusion;      /* that waits for it */
    Ending ending;
} Supervisor;

/* Begins epoch 1. Set the first three fields, and point solve->network at `network`, before. */
void supervisor_start(Supervisor *supervisor);
void supervisor_free(Supervisor *supervisor);

/* These are the functions of node.h, at the time in Links.now. */
void supervisor_advance(Supervisor *supervisor);
double supervisor_deadline(const Supervisor *supervisor);
void supervisor_abort(Supervisor *supervisor, const char *reason);
void supervisor_result_stored(Supervisor *supervisor, uint64_t epoch);
void supervisor_note_revision(Supervisor *supervisor);
void supervisor_solve_again(Supervisor *supervisor);
/* Goes on from what state_load has read: without a result, in the next epoch unless `keeps_epoch`.
 */
void supervisor_resume(Supervisor *supervisor, const StoredSolve *stored, bool keeps_epoch);

/* For reception.c. The second ends the solve by force, with a neighbour's verdict. */
void supervisor_begin_epoch(Supervisor *supervisor, uint64_t epoch);
/* A neighbour has turned up after a `deadline`, so the next epoch may do better. Returns whether
 * that begins: once a link until all nodes have met, or a slow link would cause epochs for ever. */
bool supervisor_retry(Supervisor *supervisor, size_t link);
/* A link that was left out returns, in an epoch that is new to both ends. */
void supervisor_take_back(Supervisor *supervisor, size_t link, uint64_t their_epoch);
void supervisor_adopt(Supervisor *supervisor, const Verdict *verdict);

/* For tests. */
struct Node;
const Supervisor *node_supervisor(const struct Node *node);

#endif
