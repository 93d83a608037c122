/* Asks daemons over their control sockets. Sending and receiving are apart, so that many daemons
 * can be asked at once. */
#ifndef ASYMM_CTL_CLIENT_H
#define ASYMM_CTL_CLIENT_H

#include "common/key.h"
#include "common/record.h"

typedef struct Client Client;

typedef enum { ANSWER_GIVEN, ANSWER_NONE, ANSWER_REFUSED, ANSWER_BUSY } Answer;

/* Both are absent for a daemon that asks for no key. */
typedef struct {
    KeyPair own;
    Key daemon;
} ClientKeys;

/* The endpoints must outlive the client. Their daemons need not be up yet. `keys` is NULL for
 * daemons that are known to ask for none; otherwise it has an item for each, and a refused
 * handshake is explained. */
Client *client_open(char *const *endpoints, size_t count, const ClientKeys *keys, Error *error);
/* NULL is allowed. */
void client_close(Client *client);

/* `reason` may be NULL. The reply to an earlier request is forgotten. */
void client_send(Client *client, size_t daemon, const char *request, const char *reason);
/* The same with the entries of a map, which may be NULL. */
void client_send_fields(Client *client, size_t daemon, const char *request, const Object *fields);

/* Waits for the reply until `deadline`, and gives its `data`. After ANSWER_NONE it may be waited
 * for again. */
Answer client_receive(Client *client, size_t daemon, double deadline, Record *data, Error *error);

/* Whether the daemon closes the connection by `deadline`. The client must have `keys`. */
bool client_await_hangup(Client *client, size_t daemon, double deadline);

#endif
