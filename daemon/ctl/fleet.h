/* The daemons that `run` starts. They die with this process, however it ends. */
#ifndef ASYMM_CTL_FLEET_H
#define ASYMM_CTL_FLEET_H

#include "ctl/workspace.h"

#include <sys/types.h>

typedef struct {
    pid_t *processes; /* by node; 0 once it has ended */
    size_t count;
    int all_done; /* hangs up when every daemon has a result or has ended */
} Fleet;

/* With a `verbosity` the daemons log to standard error, and otherwise to their log files. Call it
 * before any thread starts. Stop the fleet also after a failure. */
bool fleet_start(Fleet *fleet, const Workspace *workspace, unsigned verbosity, Error *error);

/* Finds a daemon that has ended, and says how. Returns false if there is none. */
bool fleet_reap(Fleet *fleet, size_t *daemon, Error *how);

/* For a daemon that does not answer, and so would not heed SIGTERM. */
void fleet_kill(const Fleet *fleet, size_t daemon);

/* Ends all daemons and waits for them. `signals` is a signalfd that has SIGCHLD. */
void fleet_stop(Fleet *fleet, int signals);

#endif
