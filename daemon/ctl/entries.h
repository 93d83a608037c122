/* Looks into folders. */
#ifndef ASYMM_CTL_ENTRIES_H
#define ASYMM_CTL_ENTRIES_H

#include <stdbool.h>
#include <stddef.h>

#define NODE_FILE_NAME "node.yaml"

typedef struct {
    char **names;
    size_t count;
} Entries;

/* The folders in `folder` whose names start with `prefix` and that may hold `file`, with numbers in
 * their natural order. */
Entries entries_holding(const char *folder, const char *prefix, const char *file);
void entries_free(Entries *entries);

bool path_is_folder(const char *path);
/* True also if this user may not look. */
bool path_may_exist(const char *path);

#endif
