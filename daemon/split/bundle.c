#include "split/bundle.h"

#include "base/memory.h"
#include "base/random.h"
#include "common/files.h"
#include "common/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* After its heading, the record has a line "HASH NAME" for each file. */
static const char RECORD_HEADING[] = "asymm split 1\n";

/* A hash has 64 bits. Files are read back whole, and a copy of data can outgrow its source. */
enum { HASH_DIGITS = 16, READ_LIMIT = 2000 * MEBIBYTE };

void bundle_add(Bundle *bundle, const char *name, Buffer content)
{
    bundle->files =
        memory_grow(bundle->files, &bundle->capacity, bundle->count + 1, sizeof *bundle->files);
    bundle->files[bundle->count++] = (BundleFile){text_clone(name), content};
}

static void append_entry(Buffer *record, const char *name, const Buffer *content)
{
    buffer_format(record, "%0*" PRIx64 " %s\n", HASH_DIGITS,
                  hash_bytes(0, content->data, content->size), name);
}

static bool is_absent(const char *path)
{
    struct stat status;
    return lstat(path, &status) != 0 && errno == ENOENT;
}

static bool read_record(const Bundle *bundle, Buffer *record, Error *error)
{
    char *path = path_join(bundle->folder, BUNDLE_RECORD);
    bool ok = true;
    if (is_absent(path)) {
        buffer_format(record, "%s", RECORD_HEADING);
    } else {
        ok =
            file_read(path, READ_LIMIT, record, error) &&
            (text_starts_with(record->data, RECORD_HEADING) ||
             error_set(error, "%s is not from this version of split; choose another folder", path));
    }
    free(path);
    return ok;
}

static bool is_as_recorded(const Buffer *record, const char *path, const char *name)
{
    struct stat status;
    Buffer content = {0};
    Buffer entry = {0};
    Error unused;
    bool matches = lstat(path, &status) == 0 && S_ISREG(status.st_mode) &&
                   file_read(path, READ_LIMIT, &content, &unused);
    if (matches) {
        append_entry(&entry, name, &content);
        matches = strstr(record->data, entry.data) != NULL;
    }
    buffer_free(&entry);
    buffer_free(&content);
    return matches;
}

bool bundle_check(const Bundle *bundle, Error *error)
{
    struct stat status;
    if (stat(bundle->folder, &status) == 0 ? !S_ISDIR(status.st_mode) : errno == ENOTDIR) {
        return error_set(error,
                         "%s cannot be a folder, since a file is in the way; move it, or choose "
                         "another folder",
                         bundle->folder);
    }
    Buffer record = {0};
    bool ok = read_record(bundle, &record, error);
    for (size_t i = 0; ok && i < bundle->count; i++) {
        char *path = path_join(bundle->folder, bundle->files[i].name);
        ok = is_absent(path) || is_as_recorded(&record, path, bundle->files[i].name) ||
             error_set(error,
                       "%s was not written by split, or has been changed since; move it away, or "
                       "choose another folder",
                       path);
        free(path);
    }
    buffer_free(&record);
    return ok;
}

static bool write_file(const Bundle *bundle, const char *name, const Buffer *content, Error *error)
{
    char *path = path_join(bundle->folder, name);
    bool ok = file_replace(path, content, DEFFILEMODE, error);
    free(path);
    return ok;
}

static bool has_file(const Bundle *bundle, const char *name)
{
    for (size_t i = 0; i < bundle->count; i++) {
        if (strcmp(bundle->files[i].name, name) == 0) {
            return true;
        }
    }
    return false;
}

static bool remove_stale(const Bundle *bundle, const Buffer *record, Error *error)
{
    char *lines = text_clone(record->data + strlen(RECORD_HEADING));
    char *rest = lines;
    bool ok = true;
    for (char *line = strsep(&rest, "\n"); ok && line != NULL; line = strsep(&rest, "\n")) {
        if (strlen(line) <= HASH_DIGITS + 1 || strchr(line, '/') != NULL) {
            continue;
        }
        const char *name = line + HASH_DIGITS + 1;
        char *path = path_join(bundle->folder, name);
        if (!has_file(bundle, name) && is_as_recorded(record, path, name) && unlink(path) != 0) {
            ok = error_set(error, "%s: cannot remove the file: %s", path, strerror(errno));
        }
        free(path);
    }
    free(lines);
    return ok;
}

bool bundle_write(const Bundle *bundle, Error *error)
{
    Buffer record = {0};
    buffer_format(&record, "%s", RECORD_HEADING);
    for (size_t i = 0; i < bundle->count; i++) {
        append_entry(&record, bundle->files[i].name, &bundle->files[i].content);
    }
    /* Meanwhile the record has the old and the new, so that an interrupted split can be rerun. */
    Buffer both = {0};
    bool ok = folder_make(bundle->folder, error) && read_record(bundle, &both, error);
    buffer_format(&both, "%s", record.data + strlen(RECORD_HEADING));
    ok = ok && write_file(bundle, BUNDLE_RECORD, &both, error);
    for (size_t i = 0; ok && i < bundle->count; i++) {
        const BundleFile *file = &bundle->files[i];
        ok = write_file(bundle, file->name, &file->content, error);
    }
    ok = ok && remove_stale(bundle, &both, error) &&
         write_file(bundle, BUNDLE_RECORD, &record, error);
    buffer_free(&both);
    buffer_free(&record);
    return ok;
}

bool bundle_write_once(const Bundle *bundle, Error *error)
{
    bool ok = folder_make(bundle->folder, error);
    for (size_t i = 0; ok && i < bundle->count; i++) {
        char *path = path_join(bundle->folder, bundle->files[i].name);
        ok = file_create(path, &bundle->files[i].content, DEFFILEMODE, error);
        free(path);
    }
    return ok;
}

static bool hand_over(const Bundle *bundle, const char *name, Owner owner, Error *error)
{
    char *path = path_join(bundle->folder, name);
    bool ok = lchown(path, owner.user, owner.group) == 0 ||
              error_set(error, "%s: cannot give it to user %u: %s; split as a user other than root",
                        path, owner.user, strerror(errno));
    free(path);
    return ok;
}

bool bundle_hand_over(const Bundle *bundle, const char *extra, Owner owner, Error *error)
{
    bool ok = hand_over(bundle, extra, owner, error);
    for (size_t i = 0; ok && i < bundle->count; i++) {
        ok = hand_over(bundle, bundle->files[i].name, owner, error);
    }
    return ok && hand_over(bundle, ".", owner, error);
}

void bundle_free(Bundle *bundle)
{
    for (size_t i = 0; i < bundle->count; i++) {
        free(bundle->files[i].name);
        buffer_free(&bundle->files[i].content);
    }
    free(bundle->files);
    free(bundle->folder);
    *bundle = (Bundle){0};
}
