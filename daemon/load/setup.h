/* From a node's file to its state machine. */
#ifndef ASYMM_LOAD_SETUP_H
#define ASYMM_LOAD_SETUP_H

#include "load/config.h"
#include "node/node.h"

/* Borrows from the file, and leaves the incarnation to the caller. */
NodeConfig setup_config(const NodeFile *file, NodeObserver observer);
void setup_config_free(NodeConfig *config);

/* A new incarnation of the node, on the machine's clock. The file must outlive it. With
 * `state`, the caller owes it node_result_stored. */
Node *setup_node(const NodeFile *file, NodeObserver observer, bool leaves_when_done, Error *error);

#endif
