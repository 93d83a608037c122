/* Finds where a table's numbers are: its header, its data rows and the chosen columns. */
#ifndef ASYMM_CONFIG_TABLE_LAYOUT_H
#define ASYMM_CONFIG_TABLE_LAYOUT_H

#include "config/table.h"

typedef struct {
    const Csv *csv;
    const TableOptions *options;
    const CsvRow *header; /* NULL if there is none */
    const CsvRow **rows;  /* the data */
    size_t row_count;
    size_t width;
    size_t *columns;
    size_t column_count;
} Layout;

/* Release the layout whether or not this succeeds. */
bool layout_find(Layout *layout, const Csv *csv, const TableOptions *options, Error *error);
void layout_free(Layout *layout);

/* Moves the header, and the titles above it, out of layout->rows. */
bool layout_find_header(Layout *layout, Error *error);

static inline const char *layout_cell(const Layout *layout, size_t row, size_t column)
{
    return csv_cell(layout->csv, layout->rows[row], column);
}

static inline const char *layout_name(const Layout *layout, size_t column)
{
    return layout->header != NULL ? csv_cell(layout->csv, layout->header, column) : "";
}

static inline Origin layout_origin(const Layout *layout, const CsvRow *row)
{
    return (Origin){layout->csv->file, row != NULL ? row->line : 0};
}

#endif
