/* Decides who may connect to the daemon's bound sockets, and tells of those who may not. It is the
 * ZAP handler (ZeroMQ RFC 27), on a thread of its own so that a long step delays no handshake.
 * It may be used from any thread. */
#ifndef ASYMM_SERVER_AUTH_H
#define ASYMM_SERVER_AUTH_H

#include "common/log.h"
#include "common/writer.h"
#include "load/config.h"

#include <zmq.h>

typedef struct Auth Auth;

typedef enum { DOMAIN_LISTEN, DOMAIN_CONTROL, DOMAIN_COUNT } AuthDomain;

/* Open it before any socket is bound: without a handler, ZeroMQ admits every key. The log must
 * outlive it. */
Auth *auth_open(void *context, const NodeFile *file, const Log *log, Error *error);
/* Close it after the sockets that it guards, and before the context. NULL is allowed. */
void auth_close(Auth *auth);

/* Replaces the allow-lists by this file's. Connections that are open stay so, which is why the key
 * of each message is checked again. */
void auth_allow(Auth *auth, const NodeFile *file);

/* Call before binding. With a secret key that is set, the socket takes only allowed keys. */
bool auth_guard(Auth *auth, AuthDomain domain, void *socket, const Key *secret_key, Error *error);

/* The same for a socket that is bound for one neighbour: it takes that one's key alone, if the
 * node has keys. The caller watches for handshakes that fail before a key is shown. */
bool auth_reserve(void *socket, const KeyPair *own, const Key *neighbour, Error *error);

/* The key that the message's sender proved to hold; absent on a socket without keys. */
Key auth_sender(const zmq_msg_t *message);
/* The same as key_text writes it, or empty. It costs no parsing. */
const char *auth_sender_text(const zmq_msg_t *message);
bool auth_admits(Auth *auth, AuthDomain domain, const Key *key);

/* Logs the message, within a rate limit, and keeps it a while for `status`. */
void auth_warn(Auth *auth, const Error *message);
/* Adds the recent warnings to an open list. */
void auth_write_warnings(Auth *auth, Writer *list, double now);
/* How many handshakes failed over a key, or were not ZeroMQ's. */
uint64_t auth_refusal_count(Auth *auth);

#endif
