/* The way through one epoch: what each phase waits for, and how the next begins. */
#ifndef ASYMM_NODE_PHASES_H
#define ASYMM_NODE_PHASES_H

#include "node/supervisor.h"

/* Takes one step. */
Next phases_advance(Supervisor *supervisor);

#endif
