/* Takes columns of numbers from a CSV file. Nothing is dropped or guessed in silence: an error
 * or a warning names the place and the option that settles it. */
#ifndef ASYMM_LOAD_CSV_TABLE_H
#define ASYMM_LOAD_CSV_TABLE_H

#include "common/warning_list.h"
#include "load/csv/csv.h"

typedef struct {
    const char *name;
    size_t number; /* from 1, used if no column has the name; 0 if it is only a name */
} ColumnChoice;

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
} TableOptions;

typedef struct {
    size_t row_count;
    size_t column_count;
    double *values;     /* row-major */
    const char **names; /* by column, from the Csv; "" where it has none */
    WarningList warnings;
} DataTable;

bool data_table_take(const Csv *csv, const TableOptions *options, DataTable *table, Error *error);
void data_table_free(DataTable *table);

#endif
