/* ASYMM's messages. Vectors over an edge go in the sender's order, in runs of bounded length. */
#ifndef ASYMM_ASYMM_MESSAGES_H
#define ASYMM_ASYMM_MESSAGES_H

#include "asymm/state.h"

enum { MESSAGE_VALUES = 3, MESSAGE_PRIMAL, MESSAGE_FREEZE, MESSAGE_MULTIPLIERS };

void asymm_send_values(Asymm *asymm, size_t link);
void asymm_send_primal(Asymm *asymm, size_t link);
void asymm_send_freeze(Asymm *asymm, size_t link);
/* Sends as many as the channel has room for, and returns whether all have gone. */
bool asymm_send_multipliers(Asymm *asymm, size_t link);

void network_residuals_put(Buffer *out, const NetworkResiduals *network);
NetworkResiduals network_residuals_get(Reader *message);

/* What a message says besides its vectors. */
typedef struct {
    unsigned kind;
    size_t level;           /* of the sender's logic-AND */
    uint64_t primals_heard; /* of ours, in this cycle */
    bool is_hurried;
    bool is_odd;
    bool is_foreseen; /* see Partner */
    bool has_residuals;
    NetworkResiduals residuals;
} Heard;

/* Reads the link's next message, and stores its vectors in the edge. */
Reading asymm_read(Asymm *asymm, size_t link, Heard *heard);

#endif
