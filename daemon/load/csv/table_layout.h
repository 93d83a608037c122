/* Finds where a table's numbers are: its header, its data rows and the chosen columns. */
#ifndef ASYMM_LOAD_CSV_TABLE_LAYOUT_H
#define ASYMM_LOAD_CSV_TABLE_LAYOUT_H

#include "load/csv/table.h"

typedef struct {
    const Csv *csv;
    const TableOptions *options;
    WarningList *warnings;
    const CsvRow *header; /* NULL if there is none */
    size_t first_heading; /* the header's cell that names column `first_named` */
    size_t first_named;
    const CsvRow **rows; /* the data */
    size_t row_count;
    size_t width;
    size_t *columns;
    size_t column_count;
    const Names **levels; /* by column of the file; NULL if the options have none */
} Layout;

/* Start from `csv`, `options` and `warnings`. Release the layout whether or not this succeeds. */
bool layout_find(Layout *layout, Error *error);
void layout_free(Layout *layout);

/* Moves the header, and the titles above it, out of layout->rows. */
bool layout_find_header(Layout *layout, Error *error);

/* Puts the file, the line and the column before the message, and returns false. */
bool layout_locate(const Layout *layout, const CsvRow *row, size_t column, Error *message);

static inline const char *layout_cell(const Layout *layout, size_t row, size_t column)
{
    return csv_cell(layout->csv, layout->rows[row], column);
}

static inline const char *layout_name(const Layout *layout, size_t column)
{
    if (layout->header == NULL || column < layout->first_named) {
        return "";
    }
    return csv_cell(layout->csv, layout->header,
                    layout->first_heading + column - layout->first_named);
}

/* NULL for a column of numbers. */
static inline const Names *layout_levels(const Layout *layout, size_t column)
{
    return layout->levels != NULL ? layout->levels[column] : NULL;
}

static inline Origin layout_origin(const Layout *layout, const CsvRow *row)
{
    return (Origin){.file = layout->csv->file, .line = row != NULL ? row->line : 0};
}

#endif
