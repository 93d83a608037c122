#include "common/log_stream.h"

#include "common/clock.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

/* Enough for a reader that is only slow, and too short for neighbours to miss the node. */
static const double PATIENCE_SECONDS = 0.5;

static struct {
    int descriptor;
    bool may_drop;
    bool is_socket;
    bool is_stalled;  /* the last lines were dropped, so the next do not wait */
    bool is_mid_line; /* and only a part of them was */
} stream = {.descriptor = STDERR_FILENO};

void log_stream_stop_blocking(void)
{
    struct stat status;
    if (fstat(STDERR_FILENO, &status) != 0 || S_ISREG(status.st_mode)) {
        return;
    }
    stream.may_drop = true;
    stream.is_socket = S_ISSOCK(status.st_mode);
    /* Opened anew, since other processes share the flags of the inherited descriptor. Where that
     * is not allowed, polling alone has to do. */
    if (S_ISFIFO(status.st_mode) || isatty(STDERR_FILENO)) {
        int own = open("/proc/self/fd/2", O_WRONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
        stream.descriptor = own >= 0 ? own : STDERR_FILENO;
    }
}

/* Returns how many bytes were written. */
static size_t write_until(const char *bytes, size_t size, double deadline)
{
    struct pollfd room = {.fd = stream.descriptor, .events = POLLOUT};
    size_t done = 0;
    while (done < size && clock_poll(&room, 1, deadline) > 0) {
        size_t piece = size - done < PIPE_BUF ? size - done : PIPE_BUF; /* what polling promises */
        ssize_t taken = stream.is_socket ? send(room.fd, bytes + done, piece, MSG_DONTWAIT)
                                         : write(room.fd, bytes + done, piece);
        if (taken > 0) {
            done += (size_t)taken;
        } else if ((errno != EAGAIN && errno != EINTR) || clock_now() >= deadline) {
            break;
        }
    }
    return done;
}

bool log_stream_write(const Buffer *lines)
{
    double patience = stream.is_stalled ? 0 : PATIENCE_SECONDS;
    double deadline = stream.may_drop ? clock_now() + patience : INFINITY;
    if (stream.is_mid_line && write_until("\n", 1, deadline) == 0) {
        return false;
    }
    size_t done = write_until(lines->data, lines->size, deadline);
    stream.is_stalled = done < lines->size;
    stream.is_mid_line = stream.is_stalled && done > 0;
    return !stream.is_stalled;
}
