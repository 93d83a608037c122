#include "unit/config_support.h"

#include "base/memory.h"
#include "common/files.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char *folder;

static void enter_scratch(void)
{
    char name[] = "/tmp/asymm-test-XXXXXX";
    ck_assert_ptr_nonnull(mkdtemp(name));
    folder = realpath(name, NULL);
    ck_assert_int_eq(chdir(name), 0);
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static void leave_scratch(void)
{
    ck_assert_int_eq(chdir("/"), 0);
    ck_assert_int_eq(nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS), 0);
    free(folder);
}

void use_scratch_folder(TCase *tests)
{
    tcase_add_checked_fixture(tests, enter_scratch, leave_scratch);
}

const char *scratch_folder(void)
{
    return folder;
}

void write_file(const char *path, const char *text)
{
    Error error;
    const char *slash = strrchr(path, '/');
    Buffer parent = {0};
    buffer_append(&parent, path, slash != NULL ? (size_t)(slash - path) : 0);
    Buffer content = {0};
    buffer_append(&content, text, strlen(text));
    bool ok = folder_make(parent.data, &error) && file_replace(path, &content, 0600, &error);
    ck_assert_msg(ok, "%s", error.text);
    buffer_free(&content);
    buffer_free(&parent);
}

void assert_file(const char *path, const char *expected)
{
    Error error;
    Buffer content = {0};
    ck_assert_msg(file_read(path, MEBIBYTE, &content, &error), "%s", error.text);
    ck_assert_str_eq(content.data, expected);
    buffer_free(&content);
}

void assert_message(const Error *error, const char *parts)
{
    const char *rest = error->text;
    for (const char *part = parts; part != NULL;) {
        const char *gap = strstr(part, "...");
        size_t size = gap != NULL ? (size_t)(gap - part) : strlen(part);
        rest = memmem(rest, strlen(rest), part, size);
        ck_assert_msg(rest != NULL, "expected \"%s\" in \"%s\"", parts, error->text);
        rest += size;
        part = gap != NULL ? gap + 3 : NULL;
    }
}

double objective_at_start(Model *model, double *rows)
{
    double objective = 0;
    double *scratch = memory_new(model->row_count, sizeof *scratch);
    ck_assert(model->operations->evaluate(model, model->start, (Range){0, model->size}, &objective,
                                          rows != NULL ? rows : scratch));
    free(scratch);
    return objective;
}
