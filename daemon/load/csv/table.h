/* Takes columns of numbers from a CSV file. Nothing is dropped or guessed in silence: an error
 * or a warning names the place and the option that settles it. */
#ifndef ASYMM_LOAD_CSV_TABLE_H
#define ASYMM_LOAD_CSV_TABLE_H

#include "common/names.h"
#include "common/warning_list.h"
#include "load/csv/csv.h"

typedef struct {
    const char *name;
    size_t number; /* from 1, used if no column has the name; 0 if it is only a name */
} ColumnChoice;

typedef struct {
    ColumnChoice column;
    Names words; /* two or more, each with its place */
} Levels;

typedef enum { HEADER_GUESSED, HEADER_PRESENT, HEADER_ABSENT } HeaderChoice;

/* Zeroed, it takes every column of numbers and finds the rest from the file. */
typedef struct {
    ColumnChoice *columns;
    size_t column_count;
    HeaderChoice header;
    size_t header_line; /* with HEADER_PRESENT; 0 for the first row */
    char decimal;
    size_t *ignored_lines; /* rising */
    size_t ignored_count;
    bool fills_missing;
    double missing;
    const bool *is_dropped; /* by row of the Csv; NULL if none is */
    Levels *levels;
    size_t level_count;
    bool is_vector; /* a column of levels gives their places, and not columns of 0 and 1 */
} TableOptions;

typedef struct {
    size_t row_count;
    size_t column_count;
    double *values;     /* row-major */
    const char **names; /* by column, from the Csv; "" where it has none */
    WarningList warnings;
} DataTable;

bool data_table_take(const Csv *csv, const TableOptions *options, DataTable *table, Error *error);
/* Marks, by row of the Csv, the records in which data_table_take would miss a value. */
bool data_table_mark_gaps(const Csv *csv, const TableOptions *options, bool *has_gap, Error *error);
void data_table_free(DataTable *table);

#endif
