#include "split/leavers.h"

#include "common/files.h"
#include "split/bundle.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { MARK_MODE = 0644 };

static bool is_member(const Cluster *cluster, const char *name)
{
    for (size_t i = 0; i < cluster->node_count; i++) {
        if (strcmp(cluster->nodes[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool mark(const Cluster *cluster, const char *directory, const char *name, Error *error)
{
    Buffer record = {0};
    Buffer path = {0};
    Buffer text = {0};
    buffer_format(&record, "%s/%s/%s", directory, name, BUNDLE_RECORD);
    buffer_format(&path, "%s/%s/%s", directory, name, LEAVER_MARK);
    buffer_format(&text, "This node is no longer in the cluster file. While this file is here,\n"
                         "asymmctl passes over it in commands for the folder above.\n");
    bool is_marked = access(path.data, F_OK) == 0;
    bool ok = true;
    if (is_member(cluster, name)) {
        ok = !is_marked || unlink(path.data) == 0 ||
             error_set(error, "%s: cannot remove it: %s", path.data, strerror(errno));
    } else if (!is_marked && access(record.data, F_OK) == 0) {
        ok = file_replace(path.data, &text, MARK_MODE, error);
    }
    buffer_free(&record);
    buffer_free(&path);
    buffer_free(&text);
    return ok;
}

bool leavers_mark(const Cluster *cluster, const char *directory, Error *error)
{
    DIR *folder = opendir(directory);
    if (folder == NULL) {
        return error_set(error, "%s: cannot read the folder: %s", directory, strerror(errno));
    }
    bool ok = true;
    for (const struct dirent *entry = NULL; ok && (entry = readdir(folder)) != NULL;) {
        ok = entry->d_name[0] == '.' || mark(cluster, directory, entry->d_name, error);
    }
    closedir(folder);
    return ok;
}
