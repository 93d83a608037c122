#include "ctl/folders.h"

#include "base/memory.h"
#include "common/text.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool path_is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool path_may_exist(const char *path)
{
    return access(path, F_OK) == 0 || errno == EACCES;
}

const char *socket_path(const char *endpoint)
{
    static const char IPC[] = "ipc://";
    const char *path = text_starts_with(endpoint, IPC) ? endpoint + strlen(IPC) : NULL;
    return path != NULL && path[0] != '@' ? path : NULL;
}

static int is_child(const struct dirent *entry)
{
    return strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
}

Folders folders_holding(const char *folder, const char *prefix, const char *file)
{
    struct dirent **found = NULL;
    int count = scandir(folder, &found, is_child, versionsort);
    Folders folders = {.names = memory_new(count > 0 ? (size_t)count : 0, sizeof(char *))};
    for (int i = 0; i < count; i++) {
        const char *name = found[i]->d_name;
        Buffer path = {0};
        buffer_format(&path, "%s/%s/%s", folder, name, file);
        if (text_starts_with(name, prefix) && path_may_exist(path.data)) {
            folders.names[folders.count++] = text_clone(name);
        }
        buffer_free(&path);
        free(found[i]);
    }
    free(found);
    return folders;
}

void folders_free(Folders *folders)
{
    for (size_t i = 0; i < folders->count; i++) {
        free(folders->names[i]);
    }
    free(folders->names);
}
