/* A `problem` that names a file in place of expressions: `nl` or `plugin`. */
#ifndef ASYMM_LOAD_PROBLEM_MODEL_FILE_H
#define ASYMM_LOAD_PROBLEM_MODEL_FILE_H

#include "common/files.h"
#include "load/problem/data.h"
#include "model/model.h"

enum { MODEL_FILE_LIMIT = 512 * MEBIBYTE };

/* The value of `nl` or `plugin`; NULL for a problem of expressions. */
const Value *model_file_named(const Value *section);
/* The path of the file beside a .nl file that has this extension. Release it with free(). */
char *model_file_companion(const char *path, const char *extension);

/* Checks the form of `nl`, `plugin`, `share` and `arrays`. */
bool model_file_check(const Value *section, Error *error);
/* Checks that a whole problem's keys go together, also if it names no file. */
bool model_file_check_company(const Value *section, Error *error);
Model *model_file_load(const Value *section, DataFiles *files, Error *error);

#endif
