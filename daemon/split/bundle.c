#include "split/bundle.h"

#include "base/memory.h"
#include "base/random.h"
#include "common/files.h"
#include "common/key.h"
#include "common/text.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* After its heading, the record has a line "HASH NAME" for each file. A file with public keys
 * has more such lines: one for its text without them, and one for each of them. */
static const char RECORD_HEADING[] = "asymm split 1\n";

/* A hash has 64 bits. Files are read back whole, and a copy of data can outgrow its source. */
enum { HASH_DIGITS = 16, READ_LIMIT = 2000 * MEBIBYTE };

void bundle_add(Bundle *bundle, const char *name, Buffer content)
{
    bundle->files =
        memory_grow(bundle->files, &bundle->capacity, bundle->count + 1, sizeof *bundle->files);
    bundle->files[bundle->count++] = (BundleFile){.name = text_clone(name), .content = content};
}

static void append_entry(Buffer *record, const char *name, const Buffer *content)
{
    buffer_format(record, "%0*" PRIx64 " %s\n", HASH_DIGITS,
                  hash_bytes(0, content->data, content->size), name);
}

static bool has_entry(const Buffer *record, const char *name, const Buffer *content)
{
    Buffer entry = {0};
    append_entry(&entry, name, content);
    bool is_found = strstr(record->data, entry.data) != NULL;
    buffer_free(&entry);
    return is_found;
}

/* Finds the next public key of a node file's text, and moves `*text` past it. */
static bool next_key(const char **text, Buffer *key)
{
    static const char START[] = "asymm-public-";
    for (const char *at = *text; at != NULL && (at = strstr(at, START)) != NULL; at++) {
        if (strspn(at + strlen(START), KEY_ALPHABET) == KEY_DIGITS) {
            buffer_clear(key);
            buffer_format(key, "%.*s", (int)strlen(START) + KEY_DIGITS, at);
            *text = at + key->size;
            return true;
        }
    }
    return false;
}

static Buffer without_keys(const char *text)
{
    Buffer rest = {0};
    Buffer key = {0};
    const char *from = text;
    for (; next_key(&text, &key); from = text) {
        buffer_format(&rest, "%.*sKEY", (int)((size_t)(text - from) - key.size), from);
    }
    buffer_format(&rest, "%s", from);
    buffer_free(&key);
    return rest;
}

static void record_file(Buffer *record, const BundleFile *file)
{
    append_entry(record, file->name, &file->content);
    if (!file->has_keys) {
        return;
    }
    Buffer part = without_keys(file->content.data);
    append_entry(record, file->name, &part);
    for (const char *text = file->content.data; next_key(&text, &part);) {
        append_entry(record, file->name, &part);
    }
    buffer_free(&part);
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

static bool read_regular(const char *path, Buffer *content)
{
    struct stat status;
    Error unused;
    return lstat(path, &status) == 0 && S_ISREG(status.st_mode) &&
           file_read(path, READ_LIMIT, content, &unused);
}

static bool is_as_recorded(const Buffer *record, const char *path, const char *name)
{
    Buffer content = {0};
    bool matches = read_regular(path, &content) && has_entry(record, name, &content);
    buffer_free(&content);
    return matches;
}

static bool refuse_changed(const char *path, Error *error)
{
    return error_set(error,
                     "%s was not written by split, or has been changed since; move it away, or "
                     "choose another folder",
                     path);
}

/* Nothing is lost if only public keys were edited, and the new file has each that was put in. */
static bool check_rotation(const Buffer *record, const char *path, const BundleFile *file,
                           Error *error)
{
    Buffer found = {0};
    if (!file->has_keys || !read_regular(path, &found) || found.size == 0 ||
        strlen(found.data) != found.size) {
        buffer_free(&found);
        return refuse_changed(path, error);
    }
    Buffer part = without_keys(found.data);
    Buffer wanted = without_keys(file->content.data);
    bool ok = has_entry(record, file->name, &part) || strcmp(part.data, wanted.data) == 0 ||
              refuse_changed(path, error);
    for (const char *text = found.data; ok && next_key(&text, &part);) {
        ok = has_entry(record, file->name, &part) ||
             strstr(file->content.data, part.data) != NULL ||
             error_set(error,
                       "%s was given the key %s, which split would lose; copy its secret key to "
                       "node.key in that neighbour's folder here, or move the file away",
                       path, part.data);
    }
    buffer_free(&wanted);
    buffer_free(&part);
    buffer_free(&found);
    return ok;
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
             check_rotation(&record, path, &bundle->files[i], error);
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
        record_file(&record, &bundle->files[i]);
    }
    /* Meanwhile the record has the old and the new, so that an interrupted split can be rerun. */
    Buffer both = {0};
    bool ok = folder_make(bundle->folder, error) && path_sync(bundle->folder, error) &&
              read_record(bundle, &both, error);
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
