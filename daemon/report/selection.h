/* The few elements of x that a history follows. */
#ifndef ASYMM_REPORT_SELECTION_H
#define ASYMM_REPORT_SELECTION_H

#include "report/history.h"

/* Shared elements come first, then the other public ones, then private ones. */
typedef struct {
    size_t indices[HISTORY_ELEMENT_LIMIT];
    size_t count;
    size_t public_count;
} Selection;

/* Without a node, no variable counts as shared. */
Selection selection_of(const Model *model, const Node *node);

#endif
