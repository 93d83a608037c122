/* Arrays of the form `{npy: FILE}`, in the format that numpy.save writes. */
#ifndef ASYMM_LOAD_PROBLEM_NPY_H
#define ASYMM_LOAD_PROBLEM_NPY_H

#include "common/names.h"
#include "load/yaml/value.h"
#include "model/problem.h"

/* The files read so far. Each is read once, so that `set` keeps the data that the node loaded. A
 * zeroed NpyFiles is empty. */
typedef struct {
    struct NpyFile *files;
    size_t count;
    size_t capacity;
    Names index;
} NpyFiles;

/* `value` may be NULL. */
static inline bool npy_is_named(const Value *value)
{
    return map_find(value, "npy") != NULL;
}

/* A relative path starts from `folder`. The array's values last as long as `files`. */
bool npy_read(NpyFiles *files, const char *folder, const Value *value, Array *array, Error *error);
void npy_files_free(NpyFiles *files);

/* The bytes of a file that holds the array. */
Buffer npy_format(Array array);

#endif
