/* The pass that opens an attempt: from the leaves up, each node learns its front. */
#ifndef ASYMM_JOINT_LAYOUT_H
#define ASYMM_JOINT_LAYOUT_H

#include "joint/state.h"

/* `has_point`: the iterate is a better start than the user's. */
void layout_begin(Joint *joint, bool has_point);
/* Reads a child's. The context is a Joint. */
void layout_hear(void *context, size_t link, Reader *message);
/* Reads all the children's from their reports. Returns false if one is malformed. */
bool layout_hear_reports(Joint *joint, const Buffer *reports);
/* Fills the front and the interfaces, or else the cause, and appends the subtree's layout. */
void layout_finish(Joint *joint, Buffer *out);

#endif
