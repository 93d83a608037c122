/* Tells headings that are numbers, such as years or pandas' 0, 1, 2, from a first row of data. */
#ifndef ASYMM_LOAD_CSV_TABLE_SERIES_H
#define ASYMM_LOAD_CSV_TABLE_SERIES_H

#include "load/csv/table_layout.h"

typedef enum {
    SERIES_DATA,
    SERIES_LIKELY_DATA,
    SERIES_UNDECIDED,
    SERIES_LIKELY_HEADER,
    SERIES_HEADER,
} SeriesVerdict;

/* Judges layout->rows[row] by its own cells and by those right below them. */
SeriesVerdict series_judge(const Layout *layout, size_t row);

#endif
