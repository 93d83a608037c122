/* Which of a node's variables a neighbour holds too. Being public is not enough for that. */
#ifndef ASYMM_REPORT_SHARING_H
#define ASYMM_REPORT_SHARING_H

#include "node/node.h"

/* Sets the flags, one a variable, of those that are shared over a link that has been greeted. */
void sharing_mark(const Node *node, bool *is_shared);

#endif
