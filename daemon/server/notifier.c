#include "server/notifier.h"

#include "common/clock.h"
#include "common/escape.h"
#include "load/environment.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <unistd.h>

enum { REASON_LIMIT = 300 }; /* bytes; escaped, they still fit systemd's datagram of 4096 */

static const double MICROSECONDS = 1e6;
/* sd_watchdog_enabled(3) asks for two; the third allows for one that is late. */
static const double FEEDS_PER_TIMEOUT = 3;
/* Of the status line, which people read. */
static const double REFRESH_SECONDS = 1;
/* A service manager that does not read must not hold up the node. */
static const struct timeval SEND_TIMEOUT = {.tv_sec = 1};

static void find_watchdog(Notifier *notifier)
{
    const char *text = environment_text("WATCHDOG_USEC");
    double timeout = text != NULL ? strtod(text, NULL) / MICROSECONDS : 0;
    if (timeout > 0 && environment_means_us("WATCHDOG_PID")) {
        notifier->feeding_seconds = timeout / FEEDS_PER_TIMEOUT;
        notifier->feed_at = -INFINITY;
    }
}

bool notifier_open(Notifier *notifier, Error *error)
{
    *notifier = (Notifier){
        .socket = -1,
        .address = {.sun_family = AF_UNIX},
        .feeding_seconds = INFINITY,
        .feed_at = INFINITY,
    };
    const char *path = environment_text("NOTIFY_SOCKET");
    if (path == NULL) {
        return true;
    }
    size_t size = strlen(path);
    if ((path[0] != '/' && path[0] != '@') || size >= sizeof notifier->address.sun_path) {
        return error_set(error, "NOTIFY_SOCKET is not the address of a local socket");
    }
    memcpy(notifier->address.sun_path, path, size);
    if (path[0] == '@') { /* the abstract namespace */
        notifier->address.sun_path[0] = '\0';
    }
    notifier->address_size = (socklen_t)(offsetof(struct sockaddr_un, sun_path) + size);
    notifier->socket = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (notifier->socket < 0) {
        return error_set(error, "cannot make a socket for NOTIFY_SOCKET: %s", strerror(errno));
    }
    setsockopt(notifier->socket, SOL_SOCKET, SO_SNDTIMEO, &SEND_TIMEOUT, sizeof SEND_TIMEOUT);
    find_watchdog(notifier);
    return true;
}

void notifier_close(Notifier *notifier)
{
    if (notifier->socket >= 0) {
        close(notifier->socket);
    }
    buffer_free(&notifier->line);
}

static bool tell(const Notifier *notifier, const char *message, int flags)
{
    return notifier->socket >= 0 &&
           sendto(notifier->socket, message, strlen(message), flags | MSG_NOSIGNAL,
                  (const struct sockaddr *)&notifier->address, notifier->address_size) >= 0;
}

void notifier_ready(const Notifier *notifier)
{
    tell(notifier, "READY=1", 0);
}

void notifier_reloading(const Notifier *notifier)
{
    char message[64];
    snprintf(message, sizeof message, "RELOADING=1\nMONOTONIC_USEC=%.0f",
             clock_now() * MICROSECONDS);
    tell(notifier, message, 0);
}

void notifier_stopping(const Notifier *notifier)
{
    tell(notifier, "STOPPING=1", 0);
}

/* A line end in a reason would start another assignment, so it is escaped. */
static void append_status(Buffer *line, const NodeReport *report)
{
    buffer_format(line, "STATUS=%s%s, epoch %" PRIu64, status_name(report->status),
                  report->paused ? " (paused)" : "", report->epoch);
    if (report->reason[0] != '\0') {
        buffer_format(line, ": ");
        escape_append(line, report->reason, strnlen(report->reason, REASON_LIMIT), ESCAPE_LINE);
        return;
    }
    buffer_format(line, ", cycle %" PRIu64, report->cycles);
    if (isfinite(report->objective)) {
        buffer_format(line, ", objective %.8g", report->objective);
    }
}

static void renew_status(Notifier *notifier, const NodeReport *report, double now)
{
    notifier->status = report->status;
    notifier->epoch = report->epoch;
    notifier->paused = report->paused;
    notifier->refresh_at = now + REFRESH_SECONDS;
    Buffer line = {0};
    append_status(&line, report);
    bool is_news = notifier->line.size == 0 || strcmp(line.data, notifier->line.data) != 0;
    if (is_news && tell(notifier, line.data, MSG_DONTWAIT)) {
        buffer_clear(&notifier->line);
        buffer_append(&notifier->line, line.data, line.size);
    }
    buffer_free(&line);
}

void notifier_tend(Notifier *notifier, const NodeReport *report, double now)
{
    if (notifier->socket < 0) {
        return;
    }
    if (now >= notifier->feed_at) {
        notifier->feed_at = now + notifier->feeding_seconds;
        tell(notifier, "WATCHDOG=1", MSG_DONTWAIT);
    }
    if (now >= notifier->refresh_at || report->status != notifier->status ||
        report->epoch != notifier->epoch || report->paused != notifier->paused) {
        renew_status(notifier, report, now);
    }
}
