/* How a node stands with one neighbour. */
#ifndef ASYMM_NET_LINK_STATE_H
#define ASYMM_NET_LINK_STATE_H

typedef enum {
    LINK_UNSEEN,
    LINK_UP,
    LINK_SILENT,
    LINK_MISMATCH,
    LINK_DONE,
    LINK_LEFT_OUT
} LinkState;

const char *link_state_name(LinkState state);

#endif
