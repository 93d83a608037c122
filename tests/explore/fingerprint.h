/* Tells when two histories have left a node in the same state. */
#ifndef ASYMM_TESTS_EXPLORE_FINGERPRINT_H
#define ASYMM_TESTS_EXPLORE_FINGERPRINT_H

#include "node/node.h"

/* Hashes all that bears on what the node will do, with times relative to `now`, except the private
 * state of the running phase. The caller adds the epoch's messages, which stand for that. */
uint64_t node_fingerprint(const Node *node, double now);

#endif
