/* Whole files and their paths. Release a returned path with free(). */
#ifndef ASYMM_COMMON_FILES_H
#define ASYMM_COMMON_FILES_H

#include "base/buffer.h"
#include "base/error.h"

enum { MEBIBYTE = 1024 * 1024 };

/* Appends the file's bytes, unless it has more than `limit` or changes meanwhile. */
bool file_read(const char *path, size_t limit, Buffer *bytes, Error *error);
/* Fails if the file exists, and leaves none if it cannot be written whole. Not synced. */
bool file_create(const char *path, const Buffer *bytes, unsigned mode, Error *error);
/* Replaces the file in one step, so that no reader sees half of it, and syncs it. */
bool file_replace(const char *path, const Buffer *bytes, unsigned mode, Error *error);
/* Makes the folder and those above it, where they are missing. */
bool folder_make(const char *path, Error *error);
/* Makes the path's name outlast a power cut, by syncing each folder on the way to it. */
bool path_sync(const char *path, Error *error);

/* `path` itself if it is absolute. */
char *path_join(const char *folder, const char *path);
/* The absolute folder, without symbolic links, in which `path` is named. */
char *path_folder(const char *path, Error *error);
/* The last component, without its extension. */
char *path_stem(const char *path);

#endif
