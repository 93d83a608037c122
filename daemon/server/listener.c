#include "server/listener.h"

#include "base/memory.h"
#include "common/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

static const char IPC[] = "ipc://";

static bool refuse_in_use(Error *error)
{
    return error_set(error, "it is in use; stop the program that has it, or choose another");
}

static bool refuse_read_only(Error *error)
{
    return error_set(error, "its disk is read-only; mend that, or choose a path on another");
}

/* ZeroMQ deletes whatever is at the path. Allow that only for a socket that nobody serves. */
static bool check_path_is_free(const char *path, Error *error)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path) {
        return error_set(error, "a socket's path holds at most %zu bytes; choose a shorter one",
                         sizeof address.sun_path - 1);
    }
    struct stat file;
    if (lstat(path, &file) != 0) {
        return true;
    }
    if (!S_ISSOCK(file.st_mode)) {
        return error_set(error, "a file that is not a socket is there; choose another path");
    }
    memcpy(address.sun_path, path, strlen(path));
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (probe < 0) {
        return error_set(error, "%s", strerror(errno));
    }
    int failure = connect(probe, (struct sockaddr *)&address, sizeof address) == 0 ? 0 : errno;
    close(probe);
    if (failure == EACCES) {
        return error_set(error, "another user's socket is there; choose another path");
    }
    if (failure != ECONNREFUSED && failure != ENOENT) {
        return refuse_in_use(error);
    }
    /* ZeroMQ would ignore a failure to remove it, and then report the path as in use. */
    return unlink(path) == 0 || errno == ENOENT ||
           (errno == EROFS ? refuse_read_only(error)
                           : error_set(error,
                                       "cannot remove the socket that an earlier run left: %s; "
                                       "remove it, or choose another path",
                                       strerror(errno)));
}

static bool explain_failure(int failure, Error *error)
{
    switch (failure) {
    case EADDRINUSE:
        return refuse_in_use(error);
    case EROFS:
        return refuse_read_only(error);
    case ENOENT:
        return error_set(error, "its folder does not exist; create it");
    case ENODEV:
    case EADDRNOTAVAIL:
        return error_set(error, "this machine has no such address; use one that it has, or *");
    default:
        return error_set(error, "%s", zmq_strerror(failure));
    }
}

static bool bind_ipc(Listener *listener, const char *endpoint, Error *error)
{
    const char *path = endpoint + strlen(IPC);
    if (!check_path_is_free(path, error)) {
        return false;
    }
    if (zmq_bind(listener->socket, endpoint) != 0) {
        return explain_failure(errno, error);
    }
    struct stat file;
    if (lstat(path, &file) == 0) {
        free(listener->path);
        listener->path = text_clone(path);
        listener->device = file.st_dev;
        listener->inode = file.st_ino;
    }
    return true;
}

static bool bind_tcp(void *socket, const char *endpoint, Error *error)
{
    return zmq_bind(socket, endpoint) == 0 || explain_failure(errno, error);
}

bool listener_bind(Listener *listener, const char *endpoint, Error *error)
{
    bool is_bound = text_starts_with(endpoint, IPC) ? bind_ipc(listener, endpoint, error)
                                                    : bind_tcp(listener->socket, endpoint, error);
    return is_bound || error_wrap(error, "cannot listen on %s", endpoint);
}

bool listener_is_displaced(const Listener *listener)
{
    struct stat file;
    return listener->path != NULL &&
           (lstat(listener->path, &file) != 0 || !S_ISSOCK(file.st_mode) ||
            file.st_dev != listener->device || file.st_ino != listener->inode);
}

void listener_close(Listener *listener)
{
    if (listener->path != NULL && !listener_is_displaced(listener)) {
        unlink(listener->path);
    }
    socket_close(listener->socket);
    free(listener->path);
    *listener = (Listener){0};
}
