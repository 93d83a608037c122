#include "server/resolver.h"

#include "base/memory.h"
#include "base/vector.h"
#include "load/endpoint.h"

#include <math.h>
#include <netdb.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ADDRESS_LIMIT = 8,   /* of each family; more would take too long to try */
    NUMERIC_SIZE = 64,   /* an IPv6 address with its zone */
    THREAD_LIMIT = 256,  /* lookups at once, so that a hub does not run out of threads */
    FAILURES_TO_TELL = 3 /* a container's name appears only as it starts */
};

/* How long an address is tried: time for a connection whose first packet was lost. */
static const double TURN_SECONDS = 1.5;
/* Most answers come at once. A slow one is looked for less and less often. */
static const double FIRST_LOOK_SECONDS = 0.002;
static const double LAST_LOOK_SECONDS = 0.25;

typedef struct {
    char host[HOST_LIMIT + 1];
    char found[2 * ADDRESS_LIMIT][NUMERIC_SIZE];
    size_t count;
    int failure;        /* of getaddrinfo */
    atomic_int holders; /* the resolver, and the thread until it is done; the last frees it */
} Lookup;

struct Resolver {
    Address address;
    char *endpoint;
    Lookup *lookup; /* NULL between two */
    double due;
    double pause;
    size_t turn;     /* which of the addresses is next */
    size_t failures; /* in a row */
};

static atomic_int thread_count;

static void release(Lookup *lookup)
{
    if (lookup != NULL && atomic_fetch_sub(&lookup->holders, 1) == 1) {
        free(lookup);
    }
}

static int compare_texts(const void *a, const void *b)
{
    return strcmp(a, b);
}

/* Sorted, since a name server may shuffle them, and each must get its turn. */
static void collect(Lookup *lookup, const struct addrinfo *list, int family)
{
    size_t first = lookup->count;
    for (; list != NULL && lookup->count < first + ADDRESS_LIMIT; list = list->ai_next) {
        lookup->count += list->ai_family == family &&
                         getnameinfo(list->ai_addr, list->ai_addrlen, lookup->found[lookup->count],
                                     NUMERIC_SIZE, NULL, 0, NI_NUMERICHOST) == 0;
    }
    qsort(lookup->found + first, lookup->count - first, NUMERIC_SIZE, compare_texts);
}

static void *look_up(void *argument)
{
    Lookup *lookup = argument;
    struct addrinfo *list = NULL;
    struct addrinfo hints = {.ai_family = AF_UNSPEC, .ai_socktype = SOCK_STREAM};
    lookup->failure = getaddrinfo(lookup->host, NULL, &hints, &list);
    if (lookup->failure == 0) {
        collect(lookup, list, AF_INET); /* first, since an older daemon's `*` has no IPv6 */
        collect(lookup, list, AF_INET6);
        freeaddrinfo(list);
    }
    atomic_fetch_sub(&thread_count, 1);
    release(lookup);
    return NULL;
}

/* NULL if no thread can be had now. */
static Lookup *start_lookup(const Address *address)
{
    if (atomic_load(&thread_count) >= THREAD_LIMIT) {
        return NULL;
    }
    Lookup *lookup = memory_new(1, sizeof *lookup);
    memcpy(lookup->host, address->host, sizeof lookup->host);
    atomic_init(&lookup->holders, 2);
    pthread_t thread;
    if (pthread_create(&thread, NULL, look_up, lookup) != 0) {
        free(lookup);
        return NULL;
    }
    atomic_fetch_add(&thread_count, 1);
    pthread_detach(thread);
    return lookup;
}

Resolver *resolver_new(const char *endpoint)
{
    Address address;
    if (!endpoint_has_name(endpoint, &address)) {
        return NULL;
    }
    Resolver *resolver = memory_new(1, sizeof *resolver);
    *resolver = (Resolver){.address = address, .due = -INFINITY};
    return resolver;
}

void resolver_free(Resolver *resolver)
{
    if (resolver != NULL) {
        release(resolver->lookup);
        free(resolver->endpoint);
        free(resolver);
    }
}

const char *resolver_endpoint(const Resolver *resolver)
{
    return resolver->endpoint;
}

double resolver_deadline(const Resolver *resolver)
{
    return resolver->due;
}

static ResolverNews take_answer(Resolver *resolver, const Lookup *lookup, Error *problem)
{
    if (lookup->count == 0) {
        error_set(problem, "cannot find the host: %s; check its name and this host's name service",
                  gai_strerror(lookup->failure != 0 ? lookup->failure : EAI_NONAME));
        return ++resolver->failures >= FAILURES_TO_TELL ? RESOLVER_FAILING : RESOLVER_NO_NEWS;
    }
    const char *host = lookup->found[resolver->turn++ % lookup->count];
    Address address = {.kind = HOST_NUMERIC, .port = resolver->address.port};
    (void)snprintf(address.host, sizeof address.host, strchr(host, ':') != NULL ? "[%s]" : "%s",
                   host);
    char *endpoint = address_endpoint(&address);
    bool is_news = resolver->endpoint == NULL || strcmp(endpoint, resolver->endpoint) != 0 ||
                   resolver->failures >= FAILURES_TO_TELL;
    free(resolver->endpoint);
    resolver->endpoint = endpoint;
    resolver->failures = 0;
    return is_news ? RESOLVER_MOVED : RESOLVER_NO_NEWS;
}

ResolverNews resolver_serve(Resolver *resolver, double now, Error *problem)
{
    if (now < resolver->due) {
        return RESOLVER_NO_NEWS;
    }
    if (resolver->lookup == NULL) {
        resolver->lookup = start_lookup(&resolver->address);
        resolver->pause = resolver->lookup != NULL ? FIRST_LOOK_SECONDS : LAST_LOOK_SECONDS;
    } else if (atomic_load(&resolver->lookup->holders) > 1) {
        resolver->pause = lesser(2 * resolver->pause, LAST_LOOK_SECONDS);
    } else {
        ResolverNews news = take_answer(resolver, resolver->lookup, problem);
        release(resolver->lookup);
        resolver->lookup = NULL;
        resolver->due = now + TURN_SECONDS;
        return news;
    }
    resolver->due = now + resolver->pause;
    return RESOLVER_NO_NEWS;
}

void resolver_settle(Resolver *resolver)
{
    release(resolver->lookup);
    resolver->lookup = NULL;
    resolver->failures = 0;
}
