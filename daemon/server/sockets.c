#include "server/sockets.h"

#include "common/clock.h"

#include <math.h>

enum { BOUND_SOCKETS = 3 }; /* `listen`, `control` and the ZAP handler */

/* Heartbeats wake the loop every second, so after a longer gap the loop was held up. */
static const double GAP_SECONDS = 1.5;
/* ZeroMQ's threads may have been held up too, and get this long to fetch what came meanwhile. */
static const double CATCH_UP_SECONDS = 0.05;
/* Reading what came during a step may take this long, so that a flood cannot stop the solve. */
static const double BACKLOG_SECONDS = 0.5;

bool sockets_open(Sockets *sockets, const NodeFile *file, const char *path, const Log *log,
                  Error *error)
{
    sockets->neighbour_limit = file->neighbour_count + SPARE_NEIGHBOURS;
    sockets->context = socket_context_new(sockets->neighbour_limit + BOUND_SOCKETS, 1, error);
    if (sockets->context != NULL) {
        sockets->auth = auth_open(sockets->context, file, log, error);
    }
    if (sockets->auth == NULL) {
        return false;
    }
    if (!control_open(&sockets->control, sockets->context, file, sockets->auth, error)) {
        return error_wrap(error, "%s: `control`", path);
    }
    sockets->transport = transport_open(sockets->context, file, sockets->auth, log, error);
    sockets->read_at = clock_now();
    return sockets->transport != NULL || error_wrap(error, "%s", path);
}

void sockets_close(Sockets *sockets)
{
    transport_close(sockets->transport);
    control_close(&sockets->control);
    auth_close(sockets->auth);
    socket_context_free(sockets->context);
}

void sockets_follow(Sockets *sockets, const NodeFile *file)
{
    auth_allow(sockets->auth, file);
    transport_follow(sockets->transport, file);
}

/* A node that was not listening must hear what came meanwhile before it judges who is silent.
 * Reads for a moment, and on while frames wait. */
double sockets_catch_up(Sockets *sockets, struct pollfd *descriptors, Node *node)
{
    double start = clock_now();
    if (start <= sockets->read_at + GAP_SECONDS) {
        return start;
    }
    double due = transport_prepare(sockets->transport, descriptors);
    do {
        clock_poll(descriptors, node_link_count(node) + 1, lesser(due, start + CATCH_UP_SECONDS));
        sockets->read_at = clock_now();
        transport_receive(sockets->transport, descriptors, node, sockets->read_at);
        due = transport_prepare(sockets->transport, descriptors);
    } while (sockets->read_at < start + (due == -INFINITY ? BACKLOG_SECONDS : CATCH_UP_SECONDS));
    return sockets->read_at;
}

double sockets_receive(Sockets *sockets, struct pollfd *descriptors, Node *node)
{
    double now = clock_now();
    if (now > sockets->read_at + GAP_SECONDS && node_link_count(node) > 0) {
        return sockets_catch_up(sockets, descriptors, node);
    }
    sockets->read_at = now;
    transport_receive(sockets->transport, descriptors, node, now);
    return now;
}
