/* Checks endpoints before ZeroMQ sees them, since it takes many wrong ones in silence. Release a
 * returned string with free(). */
#ifndef ASYMM_LOAD_ENDPOINT_H
#define ASYMM_LOAD_ENDPOINT_H

#include "load/yaml/value.h"

enum { IPC_PATH_LIMIT = 107, HOST_LIMIT = 253, PORT_LIMIT = 65535 };

typedef enum { HOST_NAME, HOST_NUMERIC, HOST_ANY } HostKind;

typedef struct {
    HostKind kind;
    char host[HOST_LIMIT + 1]; /* IPv6 is in brackets, and `localhost` is 127.0.0.1 */
    unsigned port;             /* 0 if none is given */
} Address;

/* Reads HOST or HOST:PORT. The error has no origin. */
bool address_parse(const char *text, Address *address, Error *error);
char *address_endpoint(const Address *address);

typedef enum { ENDPOINT_BIND, ENDPOINT_CONNECT } EndpointUse;

/* Returns the endpoint with an ipc path made absolute from `folder`, or NULL. */
char *endpoint_read(const Value *value, const char *what, EndpointUse use, const char *folder,
                    Error *error);
/* Whether it is ipc, or a loopback address. A host or interface name never is. */
bool endpoint_is_local(const char *endpoint);
/* Whether it is TCP to a host name. If so, it fills `address`. */
bool endpoint_has_name(const char *endpoint, Address *address);
/* Whether it has a host name without an IPv4 address. It waits for the name service. */
bool endpoint_name_lacks_ipv4(const char *endpoint);
/* Where a client on the same host finds a socket that is bound to `bound`. */
char *endpoint_for_client(const char *bound);
/* An ipc endpoint at the absolute `path`. If that is too long, it is one that depends only on the
 * path and the user, in a private folder under /tmp that this makes. */
char *endpoint_near(const char *path, Error *error);

#endif
