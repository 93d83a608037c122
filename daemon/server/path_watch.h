/* Notices when a path comes to name another file, or none. A thread of its own looks, since a disk
 * that does not answer must not hold up the event loop. */
#ifndef ASYMM_SERVER_PATH_WATCH_H
#define ASYMM_SERVER_PATH_WATCH_H

#include "base/error.h"

#include <poll.h>

typedef struct PathWatch PathWatch;

/* Watches the folder, the socket and the folder of that. Either path may be NULL. */
PathWatch *path_watch_new(const char *folder, const char *socket, Error *error);
/* Does not wait for the disk. NULL is allowed. */
void path_watch_free(PathWatch *watch);

void path_watch_prepare(const PathWatch *watch, struct pollfd *descriptor);
/* After polling: whether a path has changed since the last call. */
bool path_watch_has_news(const PathWatch *watch, const struct pollfd *descriptor);

#endif
