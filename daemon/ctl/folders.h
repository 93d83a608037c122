/* Looks for folders, files and sockets. */
#ifndef ASYMM_CTL_FOLDERS_H
#define ASYMM_CTL_FOLDERS_H

#include <stdbool.h>
#include <stddef.h>

#define NODE_FILE_NAME "node.yaml"

typedef struct {
    char **names;
    size_t count;
} Folders;

/* The folders in `folder` whose names start with `prefix` and that may hold `file`, with numbers in
 * their natural order. */
Folders folders_holding(const char *folder, const char *prefix, const char *file);
void folders_free(Folders *folders);

bool path_is_folder(const char *path);
/* True also if this user may not look. */
bool path_may_exist(const char *path);

/* The part of an endpoint that names a file; NULL for TCP and for an abstract socket. */
const char *socket_path(const char *endpoint);

#endif
