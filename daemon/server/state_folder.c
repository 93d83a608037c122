#include "server/state_folder.h"

#include "base/memory.h"
#include "common/json.h"
#include "config/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

static const char CHECKPOINT[] = "checkpoint";
static const char RESULT[] = "result.json";
/* One name serves, because of the lock, so crashes leave no growing litter. */
static const char DRAFT[] = "checkpoint.draft";

enum { NAME_CAPACITY = 48 };

struct StateFolder {
    char *path;
    int descriptor;        /* holds the lock */
    bool holds_refused;    /* nothing may be written until that checkpoint is out of the way */
    unsigned aside_number; /* in the names of what was last set aside */
};

StateFolder *state_folder_open(const char *path, Error *error)
{
    if (!folder_make(path, error)) {
        return NULL;
    }
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) {
        error_set(error, "%s: cannot open the folder: %s", path, strerror(errno));
        return NULL;
    }
    /* Locking the folder itself works on a full or read-only disk. A file system without locks is
     * no reason to stop. */
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        error_set(error,
                  "%s: it is in use by another asymmd; stop that one, or give each node a folder "
                  "of its own",
                  path);
        close(descriptor);
        return NULL;
    }
    StateFolder *folder = memory_new(1, sizeof *folder);
    *folder = (StateFolder){.path = text_clone(path), .descriptor = descriptor};
    return folder;
}

void state_folder_close(StateFolder *folder)
{
    close(folder->descriptor);
    free(folder->path);
    free(folder);
}

static bool cannot(const StateFolder *folder, const char *action, const char *name, Error *error)
{
    return error_set(error, "cannot %s %s/%s: %s", action, folder->path, name, strerror(errno));
}

static bool exists(const StateFolder *folder, const char *name)
{
    struct stat status;
    return fstatat(folder->descriptor, name, &status, AT_SYMLINK_NOFOLLOW) == 0;
}

static const char *aside_name(const StateFolder *folder, const char *name,
                              char aside[NAME_CAPACITY])
{
    snprintf(aside, NAME_CAPACITY, "%s.aside-%u", name, folder->aside_number);
    return aside;
}

static bool move_aside(const StateFolder *folder, const char *name, Error *error)
{
    char aside[NAME_CAPACITY];
    int at = folder->descriptor;
    return renameat(at, name, at, aside_name(folder, name, aside)) == 0 || errno == ENOENT ||
           cannot(folder, "set aside", name, error);
}

/* The result goes along, since it may be the only copy of another problem's answer. It goes first,
 * so that a crash between the two cannot leave it to be overwritten. */
static bool set_aside(StateFolder *folder, Error *error)
{
    char aside[NAME_CAPACITY];
    folder->aside_number = 1;
    while (exists(folder, aside_name(folder, CHECKPOINT, aside)) ||
           exists(folder, aside_name(folder, RESULT, aside))) {
        folder->aside_number++;
    }
    bool is_moved = move_aside(folder, RESULT, error) && move_aside(folder, CHECKPOINT, error);
    folder->holds_refused = !is_moved;
    return is_moved;
}

static bool restore(const char *path, Engine *engine, Error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) { /* a pipe would block for ever */
        return error_set(error, "%s: it is not a file", path);
    }
    Buffer bytes = {0};
    bool is_restored =
        file_read(path, CHECKPOINT_SIZE_LIMIT, &bytes, error) &&
        (engine_restore(engine, bytes.data, bytes.size, error) || error_wrap(error, "%s", path));
    buffer_free(&bytes);
    return is_restored;
}

Recovery state_folder_recover(StateFolder *folder, Engine *engine, Error *warning)
{
    if (!exists(folder, CHECKPOINT) && errno == ENOENT) {
        return RECOVERY_NOTHING;
    }
    Error cause;
    char *path = path_join(folder->path, CHECKPOINT);
    bool is_restored = restore(path, engine, &cause);
    free(path);
    if (is_restored) {
        return RECOVERY_RESTORED;
    }
    Error obstacle;
    char aside[NAME_CAPACITY];
    if (set_aside(folder, &obstacle)) {
        error_set(warning, "%s; it is set aside as %s", cause.text,
                  aside_name(folder, CHECKPOINT, aside));
    } else {
        error_set(warning, "%s; it is left as it is", cause.text);
    }
    return RECOVERY_REFUSED;
}

static bool write_draft(const StateFolder *folder, const Buffer *bytes)
{
    unlinkat(folder->descriptor, DRAFT, 0);
    int descriptor = openat(folder->descriptor, DRAFT, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                            S_IRUSR | S_IWUSR); /* it holds private variables */
    if (descriptor < 0) {
        return false;
    }
    bool is_written = descriptor_write(descriptor, bytes) && fsync(descriptor) == 0;
    int cause = errno;
    close(descriptor); /* after fsync it has no failure left to tell */
    errno = cause;
    return is_written;
}

static bool replace(const StateFolder *folder, const char *name, const Buffer *bytes, Error *error)
{
    int at = folder->descriptor;
    /* EINVAL: this file system has no way to sync a folder. */
    if (write_draft(folder, bytes) && renameat(at, DRAFT, at, name) == 0 &&
        (fsync(at) == 0 || errno == EINVAL)) {
        return true;
    }
    cannot(folder, "write", name, error);
    unlinkat(at, DRAFT, 0);
    return false;
}

static bool write_result(const StateFolder *folder, const Object *result, Error *error)
{
    Buffer text = {0};
    json_append(&text, result);
    buffer_format(&text, "\n");
    bool is_written = replace(folder, RESULT, &text, error);
    buffer_free(&text);
    return is_written;
}

static bool write_checkpoint(const StateFolder *folder, const Checkpoint *checkpoint, Error *error)
{
    Buffer file = {0};
    checkpoint_encode(checkpoint, &file);
    errno = EFBIG; /* for one that could not be read back */
    bool is_written = file.size <= CHECKPOINT_SIZE_LIMIT
                          ? replace(folder, CHECKPOINT, &file, error)
                          : cannot(folder, "write", CHECKPOINT, error);
    buffer_free(&file);
    return is_written;
}

bool state_folder_write(StateFolder *folder, const Checkpoint *checkpoint, const Object *result,
                        Error *error)
{
    /* The checkpoint first: it is what a restart needs, if there is room for only one. */
    return (!folder->holds_refused || set_aside(folder, error)) &&
           write_checkpoint(folder, checkpoint, error) &&
           (result == NULL || write_result(folder, result, error));
}
