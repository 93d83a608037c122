/* Carries a node's frames. One bound SUB takes them from all neighbours, and an XPUB connected to
 * each neighbour sends it what is meant for it alone. Where one of the two only dials out,
 * their link has one connection for both directions; see publisher.h. */
#ifndef ASYMM_SERVER_TRANSPORT_H
#define ASYMM_SERVER_TRANSPORT_H

#include "common/writer.h"
#include "server/auth.h"

#include <poll.h>

typedef struct Transport Transport;

/* The file, `auth` and the log must outlive the links. */
Transport *transport_open(void *context, const NodeFile *file, Auth *auth, const Log *log,
                          Error *error);
/* Frames that were sent still get a moment to leave. NULL is allowed. */
void transport_close(Transport *transport);

/* Takes up the neighbours of this file, in place of the last, which must still exist. A link whose
 * name, endpoint and key are the same stays connected. */
void transport_follow(Transport *transport, const NodeFile *file);

/* The tap sees each frame of a neighbour before the node does. */
typedef void (*FrameTap)(void *context, const void *frame, size_t size, double now);
void transport_tap(Transport *transport, FrameTap tap, void *context);

/* Fills one descriptor more than there are neighbours. Returns when transport_receive is due even
 * if none of them becomes ready. */
double transport_prepare(const Transport *transport, struct pollfd *descriptors);

/* After polling: hands the node its frames and the news of connections. */
void transport_receive(Transport *transport, const struct pollfd *descriptors, Node *node,
                       double now);

/* Sends all the frames that the node has. */
void transport_send(Transport *transport, Node *node, double now);

/* Sends one frame, or drops it if the neighbour is not connected. */
void transport_send_frame(Transport *transport, size_t link, const Buffer *frame);

/* Adds sentences to the open list, on what only the transport can see, such as a wrong key or a
 * one-sided neighbour list. */
void transport_write_warnings(const Transport *transport, Writer *list, double now);

/* How many messages came that were not a neighbour's frame, plus the refused handshakes. */
uint64_t transport_stray_count(const Transport *transport);

#endif
