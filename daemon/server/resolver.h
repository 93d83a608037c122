/* Finds the addresses of a neighbour's host name, and offers them in turn. ZeroMQ would try only
 * the first, and block its other links while it waits; here each lookup has its own thread. */
#ifndef ASYMM_SERVER_RESOLVER_H
#define ASYMM_SERVER_RESOLVER_H

#include "base/error.h"

typedef struct Resolver Resolver;

/* NULL if the endpoint has no host name. */
Resolver *resolver_new(const char *endpoint);
/* Does not wait for a lookup. NULL is allowed. */
void resolver_free(Resolver *resolver);

/* The endpoint to dial, in numbers; NULL until the name is found. It outlasts failed lookups. */
const char *resolver_endpoint(const Resolver *resolver);

typedef enum { RESOLVER_NO_NEWS, RESOLVER_MOVED, RESOLVER_FAILING } ResolverNews;

/* Call these two while the neighbour is not connected. RESOLVER_FAILING sets `problem`. */
double resolver_deadline(const Resolver *resolver);
ResolverNews resolver_serve(Resolver *resolver, double now, Error *problem);

/* The endpoint works. Should it fail later, the name is looked up afresh. */
void resolver_settle(Resolver *resolver);

#endif
