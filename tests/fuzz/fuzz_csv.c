/* The CSV reader. The input is the file, then four bytes of options: "0000" gives the defaults.
 * An input of odd size drops the records that have gaps. */
#include "base/memory.h"
#include "fuzz/support/fuzz.h"
#include "load/csv/csv_read.h"
#include "load/csv/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { OPTION_BYTES = 4 };

static void choose_columns(TableOptions *options, Input *input)
{
    static ColumnChoice columns[] = {{"a", 0}, {"B", 0}, {"1", 1}, {"2", 2}, {"9", 9}, {"0", 0}};
    size_t choice = input_choice(input, 48);
    options->level_count = choice / 16;
    choice %= 16;
    options->column_count = choice % 4;
    options->columns = &columns[choice / 4];
    options->is_vector = options->column_count == 1;
}

static void choose_rows(TableOptions *options, Input *input)
{
    static size_t ignored[] = {1, 2, 2, 4};
    size_t header = input_choice(input, 6);
    options->header = header == 0 ? HEADER_GUESSED : HEADER_PRESENT;
    if (header == 1) {
        options->header = HEADER_ABSENT;
    }
    options->header_line = header > 2 ? header - 2 : 0;
    size_t choice = input_choice(input, 48);
    options->fills_missing = choice % 2;
    options->decimal = "\0.,"[choice / 2 % 3];
    options->ignored_count = choice / 6 % 4;
    options->ignored_lines = &ignored[choice / 24];
}

static void check_table(const DataTable *table, const TableOptions *options, const Csv *csv)
{
    require(table->row_count <= csv->row_count, "a table has no more rows than its file");
    require(options->column_count == 0 || table->column_count == options->column_count ||
                (options->level_count > 0 && table->column_count > options->column_count),
            "a table has the columns that were asked for");
    for (size_t i = 0; i < table->row_count * table->column_count; i++) {
        require(!isnan(table->values[i]), "a table holds only numbers");
    }
    for (size_t i = 0; i < table->column_count; i++) {
        require(table->names[i] != NULL && strlen(table->names[i]) < CSV_SIZE_LIMIT,
                "every column has a name, if only an empty one");
    }
    for (size_t i = 0; i < table->warnings.count; i++) {
        require_reason(&table->warnings.items[i]);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Input input = {data, size};
    Input file = input_take(&input, size > OPTION_BYTES ? size - OPTION_BYTES : 0);
    char separator = "\0,;\t| "[input_choice(&input, 6)];
    TableOptions options = {0};
    choose_columns(&options, &input);
    choose_rows(&options, &input);
    Levels levels[] = {{.column = {"a", 0}}, {.column = {"2", 2}}};
    static const char *const WORDS[] = {"F", "M", "1"};
    for (size_t i = 0; i < 3; i++) {
        names_put(&levels[0].words, WORDS[i], i);
    }
    levels[1].words = levels[0].words;
    options.levels = levels;

    /* A copy of the exact size, so that reading past its end is caught. */
    char *bytes = memory_clone(file.at, file.left, 1);
    Error error = {0};
    Csv *csv = csv_parse(bytes, file.left, "fuzz.csv", separator, &error);
    free(bytes);
    bool *has_gap = memory_new(csv != NULL ? csv->row_count : 0, sizeof *has_gap);
    if (csv != NULL && size % 2 == 1 && data_table_mark_gaps(csv, &options, has_gap, &error)) {
        options.is_dropped = has_gap;
    }
    DataTable table;
    if (csv != NULL && data_table_take(csv, &options, &table, &error)) {
        check_table(&table, &options, csv);
        data_table_free(&table);
    } else {
        require_reason(&error);
    }
    if (csv != NULL) {
        csv_free(csv);
    }
    free(has_gap);
    names_free(&levels[0].words);
    return 0;
}
