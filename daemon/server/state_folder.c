#include "server/state_folder.h"

#include "base/memory.h"
#include "common/files.h"
#include "common/json.h"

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
    bool is_synced;        /* its own name is on disk */
    bool holds_refused;    /* nothing may be written until that checkpoint is out of the way */
    unsigned aside_number; /* in the names of what was last set aside */
};

/* Returns the descriptor that holds the lock, or -1. */
static int lock_folder(const char *path, Error *error)
{
    int descriptor = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0) {
        error_set(error, "%s: cannot open the folder: %s", path, strerror(errno));
        return -1;
    }
    /* Locking the folder itself works on a full or read-only disk. A file system without locks is
     * no reason to stop. */
    if (flock(descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        error_set(error,
                  "%s: it is in use by another asymmd; stop that one, or give each node a folder "
                  "of its own",
                  path);
        close(descriptor);
        return -1;
    }
    return descriptor;
}

StateFolder *state_folder_open(const char *path, Error *error)
{
    int descriptor = folder_make(path, error) ? lock_folder(path, error) : -1;
    if (descriptor < 0) {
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

/* Returns false, with errno set, if it knows of a failure that the stream does not. */
typedef bool (*Filler)(FILE *file, const void *content);

static bool fill_result(FILE *file, const void *result)
{
    json_write(file, result);
    return fputc('\n', file) != EOF;
}

static bool fill_checkpoint(FILE *file, const void *content)
{
    const Checkpoint *checkpoint = content;
    Buffer head = {0};
    Buffer tail = {0};
    checkpoint_wrap(checkpoint, &head, &tail);
    errno = EFBIG; /* for one that could not be read back */
    bool is_written = head.size + checkpoint->state_size + tail.size <= CHECKPOINT_SIZE_LIMIT &&
                      fwrite(head.data, head.size, 1, file) == 1 &&
                      fwrite(checkpoint->state, checkpoint->state_size, 1, file) == 1 &&
                      fwrite(tail.data, tail.size, 1, file) == 1;
    buffer_free(&head);
    buffer_free(&tail);
    return is_written;
}

static bool write_draft(const StateFolder *folder, Filler fill, const void *content)
{
    unlinkat(folder->descriptor, DRAFT, 0);
    int descriptor = openat(folder->descriptor, DRAFT, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                            S_IRUSR | S_IWUSR); /* it holds private variables */
    if (descriptor < 0) {
        return false;
    }
    FILE *file = fdopen(descriptor, "w");
    if (file == NULL) {
        abort(); /* out of memory */
    }
    bool is_written =
        fill(file, content) && fflush(file) == 0 && !ferror(file) && fsync(descriptor) == 0;
    int cause = errno;
    fclose(file); /* after fsync it has no failure left to tell */
    errno = cause;
    return is_written;
}

static bool replace(const StateFolder *folder, const char *name, Filler fill, const void *content,
                    Error *error)
{
    int at = folder->descriptor;
    /* EINVAL: this file system has no way to sync a folder. */
    if (write_draft(folder, fill, content) && renameat(at, DRAFT, at, name) == 0 &&
        (fsync(at) == 0 || errno == EINVAL)) {
        return true;
    }
    cannot(folder, "write", name, error);
    unlinkat(at, DRAFT, 0);
    return false;
}

/* Whether a restart would find the folder that is open. */
static bool is_in_place(const StateFolder *folder)
{
    struct stat named;
    struct stat held;
    return stat(folder->path, &named) == 0 && fstat(folder->descriptor, &held) == 0 &&
           named.st_dev == held.st_dev && named.st_ino == held.st_ino;
}

/* Moves to the folder that the path names now. A missing one is not made: whoever removed it may
 * be about to put a copy there. */
static bool follow_path(StateFolder *folder, Error *error)
{
    if (is_in_place(folder)) {
        return true;
    }
    if (access(folder->path, F_OK) != 0 && errno == ENOENT) {
        return error_set(error, "the folder %s is gone, until you make it again", folder->path);
    }
    int descriptor = lock_folder(folder->path, error);
    if (descriptor < 0) {
        return false;
    }
    close(folder->descriptor);
    folder->descriptor = descriptor;
    folder->is_synced = false;
    return true;
}

/* With the first write, so that a start does not wait for the disk. */
static bool sync_path(StateFolder *folder, Error *error)
{
    folder->is_synced = folder->is_synced || path_sync(folder->path, error);
    return folder->is_synced;
}

bool state_folder_write(StateFolder *folder, const Checkpoint *checkpoint, const Object *result,
                        Error *error)
{
    /* The checkpoint first: it is what a restart needs, if there is room for only one. */
    return follow_path(folder, error) && sync_path(folder, error) &&
           (!folder->holds_refused || set_aside(folder, error)) &&
           replace(folder, CHECKPOINT, fill_checkpoint, checkpoint, error) &&
           (result == NULL || replace(folder, RESULT, fill_result, result, error)) &&
           (is_in_place(folder) ||
            error_set(error, "the folder %s was replaced during a write", folder->path));
}
