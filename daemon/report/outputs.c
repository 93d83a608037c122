#include "report/outputs.h"

#include "common/files.h"
#include "load/key_file.h"
#include "report/page.h"
#include "report/trace.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    char *path; /* absolute and past any symbolic link, so that the link itself is kept */
    unsigned mode;
} Target;

static bool find_new_target(const char *path, Target *target, Error *error)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash != NULL ? slash + 1 : path;
    if (name[0] == '\0') {
        return error_set(error, "`%s` is not the name of a file", path);
    }
    char *folder = path_folder(path, error);
    if (folder != NULL) {
        *target = (Target){path_join(folder, name), 0666};
        free(folder);
    }
    return target->path != NULL;
}

static bool holds_secret_key(const char *path)
{
    Buffer text = {0};
    Error unused;
    bool holds = file_read(path, KEY_FILE_LIMIT, &text, &unused) && text.size > 0 &&
                 key_find_secret(text.data) != NULL;
    buffer_free(&text);
    return holds;
}

/* Renaming over a device or a pipe would destroy it, so only plain files are replaced. */
static bool find_target(const char *path, Target *target, Error *error)
{
    struct stat status;
    if (lstat(path, &status) != 0) {
        return find_new_target(path, target, error);
    }
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) {
        return error_set(error, "%s: this is not a plain file; name one, new or old", path);
    }
    if (holds_secret_key(path)) {
        return error_set(error, "%s: this file holds a secret key; name another", path);
    }
    if (access(path, W_OK) == 0) {
        *target = (Target){realpath(path, NULL), status.st_mode & 0777};
    }
    return target->path != NULL ||
           error_set(error, "%s: cannot write the file: %s", path, strerror(errno));
}

/* Only making a file shows that one can be made: permissions do not tell of /proc, say. */
static bool probe(const char *path, Error *error)
{
    Buffer draft = {0};
    buffer_format(&draft, "%s.XXXXXXX.tmp", path); /* as long as the name of a real draft */
    int descriptor = mkstemps(draft.data, sizeof ".tmp" - 1);
    if (descriptor < 0) {
        error_set(error, "%s: cannot write the file: %s", path, strerror(errno));
    } else {
        close(descriptor);
        unlink(draft.data);
    }
    buffer_free(&draft);
    return descriptor >= 0;
}

static bool is_same(const char *path, const char *other)
{
    return path != NULL && other != NULL && strcmp(path, other) == 0;
}

static bool check(const char *option, const char *path, Target *target, Error *error)
{
    return path == NULL || (find_target(path, target, error) && probe(target->path, error)) ||
           error_wrap(error, "%s", option);
}

bool outputs_check(const Outputs *outputs, Error *error)
{
    Target trace = {0};
    Target report = {0};
    bool ok = check("--trace", outputs->trace, &trace, error) &&
              check("--report", outputs->report, &report, error) &&
              (!is_same(trace.path, report.path) ||
               error_set(error, "--trace and --report name the same file; give each its own"));
    free(trace.path);
    free(report.path);
    return ok;
}

static bool spare(const char *option, const char *path, const char *input, Error *error)
{
    if (path == NULL) {
        return true;
    }
    char *written = realpath(path, NULL);
    char *read = realpath(input, NULL);
    bool ok = !is_same(written, read) ||
              error_set(error, "%s: %s is the input file; name another", option, path);
    free(written);
    free(read);
    return ok;
}

bool outputs_spare(const Outputs *outputs, const char *input, Error *error)
{
    return spare("--trace", outputs->trace, input, error) &&
           spare("--report", outputs->report, input, error);
}

static bool write_file(const char *path, void (*append)(Buffer *, const Story *),
                       const Story *story, Error *error)
{
    if (path == NULL) {
        return true;
    }
    Buffer text = {0};
    append(&text, story);
    Target target = {0};
    bool ok =
        find_target(path, &target, error) && file_replace(target.path, &text, target.mode, error);
    free(target.path);
    buffer_free(&text);
    return ok;
}

bool outputs_write(const Outputs *outputs, const Account *account, Error *error)
{
    if (!outputs_are_wanted(outputs)) {
        return true;
    }
    Story story = story_from(account);
    bool has_trace = write_file(outputs->trace, trace_append, &story, error);
    bool has_report = write_file(outputs->report, page_append, &story, error);
    story_free(&story);
    return has_trace && has_report;
}
