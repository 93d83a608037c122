/* The interior-point method's messages. The context of each reader and writer is a Joint. */
#ifndef ASYMM_JOINT_MESSAGES_H
#define ASYMM_JOINT_MESSAGES_H

#include "joint/state.h"

enum { MESSAGE_LAYOUT = 7, MESSAGE_BROADCAST, MESSAGE_REDUCTION };

/* Room for the vectors of any of them. */
double *joint_new_payload(const Joint *joint);

void joint_put_broadcast(void *context, size_t link, Buffer *out);
void joint_get_broadcast(void *context, size_t link, Reader *message);

void joint_send_reduction(const Joint *joint);
/* Merges a child's into the pass. */
void joint_get_reduction(void *context, size_t link, Reader *message);

#endif
