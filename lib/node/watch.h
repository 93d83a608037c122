/* What the passing of time asks of a node: its next step, its deadlines, and giving up on absent
 * neighbours. These are node_advance and node_deadline, at the time in Links.now. */
#ifndef ASYMM_NODE_WATCH_H
#define ASYMM_NODE_WATCH_H

#include "node/supervisor.h"

void watch_advance(Supervisor *supervisor);
double watch_deadline(const Supervisor *supervisor);

#endif
