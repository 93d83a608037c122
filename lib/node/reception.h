/* Decides what a neighbour's frame means for the epoch and the verdict, and tells the supervisor.
 */
#ifndef ASYMM_NODE_RECEPTION_H
#define ASYMM_NODE_RECEPTION_H

#include "node/supervisor.h"

void reception_receive(Supervisor *supervisor, size_t link, const void *bytes, size_t size);

#endif
