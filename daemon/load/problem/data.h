/* Parameters of the form `{csv: FILE, ...}`. */
#ifndef ASYMM_LOAD_PROBLEM_DATA_H
#define ASYMM_LOAD_PROBLEM_DATA_H

#include "common/names.h"
#include "load/csv/table_order.h"
#include "load/problem/npy.h"
#include "load/yaml/value.h"

/* The records that `missing: drop` leaves out of a file, for the node that is being read. */
typedef struct {
    const Csv *csv;
    bool *is_dropped; /* by row */
} Gaps;

/* The files read so far, so that each is parsed once. Start from `{.folder = ...}`. */
typedef struct {
    const char *folder; /* that relative paths start from */
    Csv **files;
    size_t count;
    size_t capacity;
    Names index;
    Pool keys;
    Gaps *gaps;
    size_t gap_count;
    ColumnOrders orders;
    NpyFiles arrays;
    WarningList warnings; /* of every table taken from them */
} DataFiles;

/* Call this with all of a node's `parameters`, which may be NULL, before reading any. Those of one
 * file then lose the same records, and so stay in step. */
bool data_find_gaps(DataFiles *files, const Value *parameters, Error *error);
/* The table's names last as long as `files`. */
bool data_read(DataFiles *files, const Value *parameter, DataTable *table, Error *error);
void data_files_free(DataFiles *files);

#endif
