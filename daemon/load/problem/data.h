/* Parameters of the form `{csv: FILE, ...}`. */
#ifndef ASYMM_LOAD_PROBLEM_DATA_H
#define ASYMM_LOAD_PROBLEM_DATA_H

#include "common/names.h"
#include "load/csv/table_order.h"
#include "load/problem/npy.h"
#include "load/yaml/value.h"

/* The files read so far, so that each is parsed once. Start from `{.folder = ...}`. */
typedef struct {
    const char *folder; /* that relative paths start from */
    Csv **files;
    size_t count;
    size_t capacity;
    Names index;
    Pool keys;
    ColumnOrders orders;
    NpyFiles arrays;
    WarningList warnings; /* of every table taken from them */
} DataFiles;

/* The table's names last as long as `files`. */
bool data_read(DataFiles *files, const Value *parameter, DataTable *table, Error *error);
void data_files_free(DataFiles *files);

#endif
