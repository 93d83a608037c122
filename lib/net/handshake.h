/* An epoch begins with hellos each way on every link. */
#ifndef ASYMM_NET_HANDSHAKE_H
#define ASYMM_NET_HANDSHAKE_H

#include "net/links.h"

/* Reads a hello to its end. Returns false if another is to come, or if the two nodes cannot work
 * together, after setting the link's problem. */
typedef bool (*HelloReader)(void *context, size_t link, Reader *hello);

/* Complete once every neighbour's hello has been accepted. */
Reading handshake_advance(Links *links, HelloReader read_hello, void *context);

#endif
