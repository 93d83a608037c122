#include "common/files.h"

#include "base/memory.h"
#include "common/key.h"
#include "common/trial.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot(const char *action, const char *path, Error *error)
{
    return error_at(error, (Origin){.file = path}, "cannot %s: %s", action, strerror(errno));
}

static bool too_large(const char *path, size_t limit, Error *error)
{
    return error_at(error, (Origin){.file = path},
                    "the file is larger than the limit of %zu MiB; divide its data",
                    limit / MEBIBYTE);
}

/* Not the time of its last status change, which a rename over the file moves too. */
static bool check_unchanged(FILE *stream, const struct stat *before, const char *path, Error *error)
{
    struct stat after;
    if (!S_ISREG(before->st_mode) || fstat(fileno(stream), &after) != 0 ||
        (after.st_size == before->st_size && after.st_mtim.tv_sec == before->st_mtim.tv_sec &&
         after.st_mtim.tv_nsec == before->st_mtim.tv_nsec)) {
        return true;
    }
    return error_at(error, (Origin){.file = path},
                    "the file changed while it was read; try again, and have its writer make a "
                    "new file and rename that into place");
}

static bool read_stream(FILE *stream, const char *path, size_t limit, Buffer *bytes, Error *error)
{
    struct stat status = {0};
    if (fstat(fileno(stream), &status) == 0 && (size_t)status.st_size > limit) {
        return too_large(path, limit, error);
    }
    char block[16384];
    size_t total = 0;
    size_t size = sizeof block;
    while (size == sizeof block) {
        size = fread(block, 1, sizeof block, stream);
        total += size;
        if (total > limit) {
            return too_large(path, limit, error);
        }
        buffer_append(bytes, block, size);
    }
    return (!ferror(stream) || cannot("read the file", path, error)) &&
           check_unchanged(stream, &status, path, error);
}

bool file_read(const char *path, size_t limit, Buffer *bytes, Error *error)
{
    if (key_find_secret(path) != NULL) {
        return error_set(error, "a secret key was given in place of a file's name");
    }
    struct stat status;
    if (stat(path, &status) == 0 && S_ISFIFO(status.st_mode)) {
        trial_skip_rehearsal(); /* a pipe can be read only once */
    }
    FILE *stream = fopen(path, "rbe");
    if (stream == NULL) {
        return cannot("open the file", path, error);
    }
    bool ok = read_stream(stream, path, limit, bytes, error);
    (void)fclose(stream);
    return ok;
}

/* Sets errno on failure. */
static bool descriptor_write(int descriptor, const Buffer *bytes)
{
    for (size_t done = 0; done < bytes->size;) {
        ssize_t size = write(descriptor, bytes->data + done, bytes->size - done);
        if (size < 0 && errno != EINTR) {
            return false;
        }
        done += size > 0 ? (size_t)size : 0;
    }
    return true;
}

/* Some file systems have no way to sync it, or no need. */
static bool sync_descriptor(int descriptor)
{
    return fsync(descriptor) == 0 || errno == EINVAL || errno == EROFS;
}

/* A folder that may not be read cannot be synced. */
static bool sync_name(const char *path, Error *error)
{
    char *copy = text_clone(path);
    int descriptor = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    bool ok = (descriptor >= 0 ? sync_descriptor(descriptor) : errno == EACCES) ||
              cannot("sync the folder that holds it", path, error);
    if (descriptor >= 0) {
        close(descriptor);
    }
    free(copy);
    return ok;
}

/* Sets errno on failure. */
static bool create(const char *path, const Buffer *bytes, unsigned mode, bool syncs)
{
    int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode);
    if (descriptor < 0) {
        return false;
    }
    bool ok = descriptor_write(descriptor, bytes) && (!syncs || sync_descriptor(descriptor));
    ok = close(descriptor) == 0 && ok;
    if (!ok) {
        int failure = errno;
        unlink(path);
        errno = failure;
    }
    return ok;
}

bool file_create(const char *path, const Buffer *bytes, unsigned mode, Error *error)
{
    return create(path, bytes, mode, false) || cannot("write the file", path, error);
}

bool file_replace(const char *path, const Buffer *bytes, unsigned mode, Error *error)
{
    Buffer draft = {0};
    buffer_format(&draft, "%s.%d.tmp", path, getpid());
    bool is_drafted = create(draft.data, bytes, mode, true);
    bool ok =
        (is_drafted && rename(draft.data, path) == 0) || cannot("write the file", path, error);
    if (is_drafted && !ok) {
        unlink(draft.data);
    }
    buffer_free(&draft);
    return ok && sync_name(path, error);
}

bool folder_make(const char *path, Error *error)
{
    char *prefix = text_clone(path);
    bool ok = true;
    size_t size = strlen(path);
    for (size_t end = 1; ok && end <= size; end++) {
        if (path[end] == '/' || path[end] == '\0') {
            prefix[end] = '\0';
            ok = mkdir(prefix, 0777) == 0 || errno == EEXIST ||
                 cannot("make the folder", prefix, error);
            prefix[end] = path[end];
        }
    }
    free(prefix);
    return ok;
}

bool path_sync(const char *path, Error *error)
{
    char *prefix = text_clone(path);
    bool ok = true;
    for (char *end = strchr(prefix, '\0'); ok && end != NULL && end > prefix;
         end = strrchr(prefix, '/')) {
        *end = '\0';
        ok = sync_name(prefix, error);
    }
    free(prefix);
    return ok;
}

char *path_join(const char *folder, const char *path)
{
    if (path[0] == '/') {
        return text_clone(path);
    }
    while (strncmp(path, "./", 2) == 0) {
        path += 1 + strspn(path + 1, "/");
    }
    size_t size = strlen(folder);
    Buffer joined = {0};
    buffer_format(&joined, "%s%s%s", folder, size > 0 && folder[size - 1] == '/' ? "" : "/", path);
    return joined.data;
}

static const char *last_component(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

char *path_folder(const char *path, Error *error)
{
    Buffer named = {0};
    buffer_append(&named, path, (size_t)(last_component(path) - path));
    buffer_append(&named, ".", 1);
    char *folder = realpath(named.data, NULL);
    if (folder == NULL) {
        cannot("find the file's folder", path, error);
    }
    buffer_free(&named);
    return folder;
}

char *path_stem(const char *path)
{
    char *stem = text_clone(last_component(path));
    char *dot = strrchr(stem, '.');
    if (dot != NULL && dot != stem) {
        *dot = '\0';
    }
    return stem;
}
