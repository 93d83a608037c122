#include "load/csv/table_series.h"

#include "load/csv/cell.h"

#include <stdlib.h>
#include <string.h>

/* Years that head columns are recent or forecast, and at most a decade apart. A heading of 9 digits
 * fits any long. */
enum { FIRST_YEAR = 1900, LAST_YEAR = 2100, LONGEST_YEAR_STEP = 10, LONGEST_HEADING = 9 };

/* The whole numbers of a row. */
typedef struct {
    size_t count;
    long first;
    long last;
    long step;
    bool is_uneven;
    size_t years;
    size_t years_below;
    size_t fractions_below;
    bool has_word_above_number;
} Series;

static bool read_whole(const char *cell, long *number)
{
    size_t digits = strspn(cell, "0123456789");
    *number = strtol(cell, NULL, 10);
    return digits > 0 && digits <= LONGEST_HEADING && cell[digits] == '\0';
}

static bool is_year(const char *cell)
{
    long number = 0;
    return read_whole(cell, &number) && number >= FIRST_YEAR && number <= LAST_YEAR;
}

static void extend(Series *series, long number)
{
    series->first = series->count == 0 ? number : series->first;
    series->step = series->count == 1 ? number - series->first : series->step;
    series->is_uneven |= series->count > 0 && number - series->last != series->step;
    series->last = number;
    series->count++;
}

/* False if the row has any other number. */
static bool read_series(const Layout *layout, size_t row, Series *series)
{
    for (size_t column = 0; column < layout->rows[row]->width; column++) {
        const char *cell = layout_cell(layout, row, column);
        const char *below = row + 1 < layout->row_count ? layout_cell(layout, row + 1, column) : "";
        long number = 0;
        if (read_whole(cell, &number)) {
            extend(series, number);
            series->years += is_year(cell);
            series->years_below += is_year(below);
            series->fractions_below += strpbrk(below, ".,") != NULL && cell_is_number(below);
        } else if (cell_is_number(cell)) {
            return false;
        } else {
            series->has_word_above_number |= cell_is_word(cell) && cell_is_number(below);
        }
    }
    return series->count > 0;
}

static SeriesVerdict judge_years(const Series *series, bool is_marked)
{
    if (is_marked) {
        return SERIES_HEADER;
    }
    long step = labs(series->step);
    long longest_step = series->count > 2 ? LONGEST_YEAR_STEP : 1;
    bool is_regular = !series->is_uneven && step >= 1 && step <= longest_step;
    return is_regular ? SERIES_LIKELY_HEADER : SERIES_LIKELY_DATA;
}

/* 0, 1, 2, ... */
static SeriesVerdict judge_count(const Series *series, size_t width)
{
    if (series->count == 1) {
        return width == 1 ? SERIES_LIKELY_DATA : SERIES_DATA;
    }
    if (series->has_word_above_number) {
        return SERIES_HEADER;
    }
    if (series->count > 2 && 2 * series->fractions_below > series->count) {
        return SERIES_LIKELY_HEADER;
    }
    /* A curve that starts at (0, 1) is as common as two columns from pandas. */
    return width == 2 && series->fractions_below == 2 ? SERIES_UNDECIDED : SERIES_LIKELY_DATA;
}

SeriesVerdict series_judge(const Layout *layout, size_t row)
{
    Series series = {0};
    if (!read_series(layout, row, &series)) {
        return SERIES_DATA;
    }
    bool has_index = layout_cell(layout, row, 0)[0] == '\0';
    bool is_last = row + 1 == layout->row_count;
    if (series.first == 0 && !series.is_uneven && (series.count == 1 || series.step == 1)) {
        size_t width = layout->rows[row]->width;
        if (has_index && series.count + 1 == width) {
            return SERIES_HEADER;
        }
        return is_last ? SERIES_DATA : judge_count(&series, width);
    }
    if (!is_last && series.years == series.count && series.years_below < series.count) {
        return judge_years(&series,
                           series.has_word_above_number || (has_index && series.count > 1));
    }
    /* Such as months or wavelengths, above measurements. */
    bool is_scale = series.count > 2 && !series.is_uneven && series.step != 0 &&
                    series.fractions_below == series.count;
    if (is_scale) {
        return series.has_word_above_number ? SERIES_HEADER : SERIES_LIKELY_DATA;
    }
    return SERIES_DATA;
}
