/* CSV files as people save them: the right numbers, or the right message. */
#include "unit/config_support.h"

#include "base/random.h"
#include "common/text.h"
#include "load/csv/csv_read.h"
#include "load/problem/data.h"
#include "load/yaml/document.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *csv;
    const char *options;  /* what stands beside `csv` */
    const char *expected; /* rows separated by "; ", or parts of the message */
} Case;

static const char XY[] = "columns: [x, y]";
static const char CLEAN[] = "1.5 -2; 1250.25 4";

/* Each gives CLEAN, both by name and with no option at all. */
static const char *const FORMS[] = {
    "x,y\n1.5,-2\n1250.25,4\n",
    "\ufeffx,y\n1.5,-2\n1250.25,4",
    "x,y\r\n1.5,-2\r1250.25,4\n\x1a",
    "x;y\n1.5;-2\n1250.25;4\n",
    "x\ty\n1.5\t-2\n1250.25\t4\n",
    "x|y\n1.5|-2\n1250.25|4\n",
    "  x     y\n  1.5  -2 \n1250.25  4\n",
    "x;y\n1,5;-2\n1250,25;4\n",
    "x;y\n1,5;-2\n1.250,25;4\n",
    "x;y\n1,5;-2\n1\u00a0250,25;4\n",
    "x,y\n\"1,5\",-2\n\"1250,25\",4\n",
    "x,y\n1.5,-2\n\"1,250.25\",4\n",
    "x,y\n15e-1,\u22122\n1.25025E+3,+4.\n",
    "sep=;\r\nx;y\r\n1,5;-2\r\n1250,25;4\r\n",
    "\"x\",\"y\"\n\"1.5\",\"-2\"\n \"1250.25\" , \" 4\"\n",
    "Survey, spring 2024\n\nx,y\n1.5,-2\n1250.25,4\n",
    "\"Big\" survey;\nRows;2\n;\nx;y\n1,5;-2\n1250,25;4\n",
    "# x is the length, in metres\nx,y\n1.5,-2\n1250.25,4\n",
    "Position,\nx,y\n1.5,-2\n1250.25,4\n",
    "\nx,y\n1.5,-2\n1250.25,4\n  \n,\n\n",
    "x,y\r\r\n1.5,-2\r\r\n1250.25,4\r\r\n",
    "site,x,note,y\nK\xf6ln,1.5,\"a, \"\"b\"\"\nc\",-2\n5\" pipe,1250.25,,4\n",
    "x,y,tags\n1.5,-2,a;1234567;8901234;b\n1250.25,4,c;5678901;2345678;d\n",
    "day,x,y\n2024-01-02,1.5,-2\n2024-01-03,1250.25,4\n",
    ",x,y\n0,1.5,-2\n1,1250.25,4\n",
    " X ,\u00a0Y\u00a0\n1.5, -2\n1250.25, 4\n",
    "x,y,\n1.5,-2,\n1250.25,4,\n",
    "x,y\n1.5,-2,\n1250.25,4,\n",
    "x;y\n1,5;-2\n1\u202f250,250;4\n",
    "x;y\n1.500;-2\n1'250.250;4\n",
    "x y\n1,5 -2\n1250,25 4\n",
    "x y\n0.15D+01 -2\n0.125025D+04 4\n",
    "# x y\n1.5e+00 -2.0e+00\n1.25025e+03 4.0e+00\n",
    "# x,y\n1.5e+00,-2.0e+00\n1.25025e+03,4.0e+00\n",
    "#x y\n1.5 -2\n1250.25 4\n",
    "# Logged on May 3, 2024\n# x y\n1.5 -2\n1250.25 4\n",
    "\"x\" \"y\"\n\"1\" 1.5 -2\n\"7\" 1250.25 4\n",
    "\"x\"\t\"y\"\n\"a\"\t1.5\t-2\n\"b\"\t1250.25\t4\n",
    "\"\";\"x\";\"y\"\n\"1\";1,5;-2\n\"2\";1250,25;4\n",
};

/* Read without a warning. */
static const Case VALUES[] = {
    {"x,y\n1,inf\n-Inf,2\n", XY, "1 inf; -inf 2"},
    {"x;y\n1,5;.inf\n-Infinity;2,5\n", "", "1.5 inf; -inf 2.5"},
    {"x\ninf\ninf\n", "column: x", "inf; inf"},
    {"x\ninf\n1\n2\n3\n4\n", "", "inf; 1; 2; 3; 4"},
    {"inf\n1\n", "", "inf; 1"},
    {"gdp,inf\n1,2\n", "column: inf", "2"},
    {"x,y\n1,2\n3,4\n", "columns: [y, x, y]", "2 1 2; 4 3 4"},
    {"x,X\n1,2\n", "column: X", "2"},
    {"GR\xd6SSE \x80\n7\n", "column: gr\u00f6sse \u20ac", "7"},
    {"1,2,3\n4,5,6\n", "columns: [3, 1]", "3 1; 6 4"},
    {"a,1,5\nb,2,7\n", "", "1 5; 2 7"},
    {"Title\n1,2,3\n4,5,6\n", "", "1 2 3; 4 5 6"},
    {"x,y\n1,2\n", "column: 2", "2"},
    {"2019,2020\n1,2\n", "column: 2020", "2"},
    {"site,2019,2020\na,1,2\n", "column: 2019", "1"},
    {",0,1\n0,7,8\n1,9,10\n", "", "7 8; 9 10"},
    {"0,1\n0.5,1.5\n", "header: true", "0.5 1.5"},
    {"0,1\n0.5,1.5\n", "header: false", "0 1; 0.5 1.5"},
    {"1,2\nx,y\n3,4\n", "header: 2", "3 4"},
    {"x\n1,5\n2,25\n", "column: x", "1.5; 2.25"},
    {"x\n1,5\n2,25\n", "decimal: comma", "1.5; 2.25"},
    {"x\n1,5\n2,25\n", "separator: comma", "1 5; 2 25"},
    {"x;y\n1,234;2,5\n", XY, "1.234 2.5"},
    {"x;y\n1,234;2\n", "column: x, decimal: comma", "1.234"},
    {"x;y\n1,234;2\n", "column: x, decimal: point", "1234"},
    {"x;y\n1.234;2\n1.000,5;4\n", "column: x", "1234; 1000.5"},
    {"s,x\nM,1\nF,2\nNone,3\n", "column: s, levels: {s: [F, M, None]}", "1; 0; 2"},
    {"s,x\nM,1\nF,2\nX,7\n", "columns: [x, s], levels: {S: [F, M, X]}", "1 1 0; 2 0 0; 7 0 1"},
    {"id,s,x\na,no,1\nb,yes,2\n", "levels: {s: [no, yes]}", "0 1; 1 2"},
    {"arm\narm\nleg\narm\n", "column: arm, levels: {arm: [leg, arm]}", "1; 0; 1"},
    {"s,x\nM,1\n,2\n", "column: s, levels: {s: [F, M]}, missing: -1", "1; -1"},
    {"1\nNA\nNA\n", "missing: 0", "1; 0; 0"},
    {"x,y\nm,s\n1,2\nTotal,2\n", "column: y, ignore_lines: [4, 2]", "2"},
    {"x,y\n1,NA\n2,\n3\n4,5\n", "column: y, missing: -1", "-1; -1; -1; 5"},
    {"x,y\n1,\n2,\n", "missing: 0", "1 0; 2 0"},
    {"x,y\n1.234,5.678\n", XY, "1.234 5.678"},
    {"x;y\n1.234;0.5\n", XY, "1.234 0.5"},
    {"x\n1.234\n1250\n", "", "1.234; 1250"},
    {"x,y\n\"1,234\",\"2,5\"\n", XY, "1.234 2.5"},
    {"x,y\n\"12,34,567.5\",1\n", XY, "1234567.5 1"},
    {"1,5\n2,7\n", "separator: comma", "1 5; 2 7"},
    {"1,5\n2,7\n", "separator: semicolon, decimal: comma", "1.5; 2.7"},
    {"0,1,label\n0.5,1.5,1\n", "", "0.5 1.5 1"},
    {"id,2019,2020\n1,5,6\n2,7,8\n", "", "1 5 6; 2 7 8"},
    {",2019,2020\na,5,6\n", "", "5 6"},
    {"Source,Bank\nUpdated,May\nsite,2019,2020\na,5,6\nb,7,8\nc,9,1\n", "column: 2020", "6; 8; 1"},
    {"2019,5.5\n2020,6\n", "", "2019 5.5; 2020 6"},
    {"2019,2020\n2001,2005\n", "separator: comma", "2019 2020; 2001 2005"},
    {"x,y,z\n0,1,2\n0.5,1.5,2.5\n", "", "0 1 2; 0.5 1.5 2.5"},
    {"# x y z\n1 2 3\n", "column: y", "2"},
    {"# written by the logger\n1 2\n3 4\n", "", "1 2; 3 4"},
    {"# data\n1 2 3\n", "", "1 2 3"},
    {"Time (s) Load (kg)\n1 2\n", "column: 2", "2"},
    {"x\n1\n2\n3\n", "", "1; 2; 3"},
};

/* Read in the likelier way, with one warning. */
static const struct {
    Case reading;
    const char *warning;
} WARNED[] = {
    {{"x;y\n1.234;2\n3.456;4\n", XY, "1.234 2; 3.456 4"},
     "p.yaml:1: ...t.csv:2: column 1 (`x`): `1.234` is read with a decimal point...decimal: comma"},
    {{"x\ty\n950\t1.125\n1.250\t2\n", XY, "950 1.125; 1.25 2"}, "t.csv:3: column 1...`1.250`"},
    {{"x\n1.234\n", "", "1.234"}, "t.csv:2: ...decimal: comma"},
    {{"x,y\n950,1\n1.250,2\n", XY, "950 1; 1.25 2"}, "t.csv:3: ...decimal: comma"},
    {{"0,1,2\n0.5,1.5,7\n", "", "0.5 1.5 7"}, "t.csv:1: ...read as the header...`header: false`"},
    {{"0,1,2\n1,0,1\n", "", "0 1 2; 1 0 1"}, "t.csv:1: ...read as data...`header: 1`"},
    {{"0\n0.5\n", "", "0; 0.5"}, "t.csv:1: ...read as data"},
    {{"0,1\n7,8\n", "column: 0", "7"}, "t.csv:1: ...read as the header"},
    {{"2,1\n7,8\n", "column: '1'", "8"}, "t.csv:1: ...read as the header"},
    {{"site,2019,2020\na,1,2\n", "", "1 2"}, "t.csv:1: ...read as the header"},
    {{"Sales,,\n2000,2005,2010\n1,2,3\n", "", "1 2 3"}, "t.csv:2: ...the header...`header: 2`"},
    {{"2000;2050\n1500;1700\n", "", "2000 2050; 1500 1700"}, "t.csv:1: ...read as data"},
    {{"400;410;420\n0,5;0,6;0,7\n", "", "400 410 420; 0.5 0.6 0.7"}, "t.csv:1: ...read as data"},
    {{"n,x\na,lost\nb,1\nc,2\n", "", "1; 2"}, "t.csv:2: ...`header: 1` if it is a record"},
    {{"1,5\n2,7\n", "", "1 5; 2 7"}, "t.csv:1: the commas...`separator: comma`"},
    {{"n,x\na,1\nTOTAL,1\n", "", "1; 1"}, "t.csv:3: ...a total...`ignore_lines: [3]`"},
    {{"x\n1\n2\n4\n7\n", "", "1; 2; 4; 7"}, "t.csv:5: ...a total"},
    {{"x,note\n1,\n2,\n", "", "1; 2"}, "t.csv:1: column 2 (`note`): the column is empty"},
    {{"x y z\n1 2 3\n4 6\n", "column: y", "2; 6"}, "t.csv:3: the row is short"},
};

static const Case REFUSALS[] = {
    {"", XY, "t.csv: the file has no rows"},
    {"PK\3\4", XY, "save the sheet as CSV"},
    {"x,y\n1,2\n3,\n", XY, "p.yaml:1: ...t.csv:3: column 2 (`y`): the value is missing...missing:"},
    {"x,y\nNaN,2\n3,4\n", "", "t.csv:2: column 1 (`x`): the value is missing"},
    {"NA,NA\n1,2\n3,4\n", "", "t.csv:1: column 1: the value is missing"},
    {"1..5\n1\n2\n", "", "t.csv:1: column 1: `1..5`"},
    {"x\n1\n\"\"\n2\n", "column: x", "t.csv:3: ...missing"},
    {"x,y\n1,NA\n2,\n", "", "t.csv:2: column 2 (`y`): the value is missing"},
    {"x,y\n1,M\n2,F\n3,M\n", XY, "t.csv:2: column 2 (`y`): ...add `levels: {y: [M, F]}`"},
    {"y\nM\nm\n", "column: y, levels: {y: [F, M]}",
     "t.csv:3: ...`m` is not among the levels [F, M]"},
    {"x,y\n1,M\n2,\n", "levels: {y: [F, M]}", "t.csv:3: ...`missing: drop`"},
    {"x,sex\n1,M\n", "column: x, levels: {sx: [F, M]}", "there is no column `sx`"},
    {"x,y\n1,M\n", "levels: {y: [F, M], 2: [F, M]}", "names it twice"},
    {"x,y\n1,M\n", "levels: {y: [M, M]}", "listed twice"},
    {"x,y\n1,M\n", "levels: {y: [M]}", "two words or more"},
    {"x,y\n1,M\n", "levels: [F, M]", "as {sex: [F, M]}"},
    {"x,y\n1,1e999\n", XY, "`1e999` is not a finite number"},
    {"x,y\n1,0x10\n", XY, "`0x10` is not"},
    {"x,y\n1,2-\n", XY, "`2-` is not"},
    {"x,y\n1,$2\n3,$4\n", "", "t.csv:2: column 2...`$2`"},
    {"x,y\nm,s\n1,2\n", XY, "t.csv:2: column 1...`m`...ignore_lines: [2]"},
    {"x,y\n1,2\nx,y\n3,4\n", XY, "t.csv:3: column 1"},
    {"x,y\n1,2\nx,y\n3,4\n", "", "t.csv:3: column 1"},
    {"1,2\nx,y\n3,4\n", XY, "t.csv:1: this row of numbers is above the header on line 2"},
    {"n,x\n\"a\nb\",1\nc,oops\n", "column: x", "t.csv:4: column 2"},
    {"x,y\n1,2\n\"3,4\n5,6\n", XY, "t.csv:3: a quote opens here"},
    {"x,y\n1,2\n1,234.5,4\n", XY, "t.csv:3: the row has 3 cells, but line 1 has 2"},
    {"x,y,note\n1,2,\n1,5,4,\n", XY, "t.csv:3: the row has 4 cells"},
    {"x;y\n1,234;2\n", XY, "t.csv:2: column 1 (`x`): ...`1,234`...decimal: comma"},
    {"x,y\n\"1,234\",2.5\n", XY, "t.csv:2: ...`1,234`...decimal: point"},
    {"x;y\n950;1\n1.250;2\n", XY, "t.csv:3: ...`1.250`...decimal: point"},
    {"x;y\n1,5;1\n1.250;2\n", XY, "t.csv:3: ...`1.250`"},
    {"x;y\n1.5;1\n2.5;1\n3,5;2\n", XY, "t.csv:4: ...`3,5` is written with a decimal comma"},
    {"x\n1,5\n2,25\n", "", "t.csv:1: ...`separator: comma` or `decimal: comma`"},
    {"0,1\n0.5,1.5\n", "", "t.csv:1: ...`header: false` or `header: 1`"},
    {"x,y\n1.234,\"2,5\"\n", "column: x", "t.csv:2: ...`1.234`...decimal: comma"},
    {"x\n<0.1\n1\n2\n", "", "t.csv:2: column 1 (`x`): `<0.1`"},
    {"x\n\u20ac5\n1\n2\n", "", "t.csv:2: column 1 (`x`)"},
    {"run id x y\n1 2 3\n", "column: x", "t.csv:1: blanks cut this header into 4 names"},
    {"5,0\n3,4\n", "column: 0", "choose a number from 1 to 2"},
    {"x,y\n5,7\n3,4\n", "column: 5", "choose a number from 1 to 2"},
    {"label,y\n1,2\n", "column: lable",
     "t.csv:1: there is no column `lable`; did you mean `label`"},
    {"x,y\n1,2\n", "column: z", "the columns are `x`, `y`"},
    {"1,2\n3,4\n", "column: z", "no header, so choose a number from 1 to 2"},
    {"1,2\n3,4\n", "column: 3", "choose a number from 1 to 2"},
    {"1,2\n3,4\n", "column: 4", "choose a number from 1 to 2"},
    {"5,2\n3,4\n", "column: 4", "choose a number from 1 to 2"},
    {"x,x\n1,2\n", "column: x", "several columns are named `x`"},
    {"a,b\nc,d\n", "", "no column holds numbers"},
    {"x\n1\n", "header: 7", "t.csv:7: `header` names this line"},
    {"x\n1\n", "colum: x", "did you mean `column`"},
    {"x\n1\n", "column: x, columns: [x]", "keep either"},
    {"x\n1\n", "decimal: , column: x", "write `decimal: comma`"},
};

static const Value *parse_parameter(Pool *pool, const char *options)
{
    Error error;
    Buffer yaml = {0};
    buffer_format(&yaml, "{csv: t.csv, %s}", options);
    const Value *parameter = document_parse(pool, yaml.data, yaml.size, "p.yaml", &error);
    ck_assert_msg(parameter != NULL, "%s", error.text);
    buffer_free(&yaml);
    return parameter;
}

/* Leaves the numbers and after them each warning, or else the message, in `outcome`. */
static bool read_case(const char *csv, const char *options, Error *outcome)
{
    write_file("t.csv", csv);
    Pool pool = {0};
    DataFiles files = {.folder = "."};
    DataTable table = {0};
    bool ok = data_read(&files, parse_parameter(&pool, options), &table, outcome);
    Buffer text = {0};
    for (size_t i = 0; i < table.row_count * table.column_count; i++) {
        const char *gap = i % table.column_count == 0 ? "; " : " ";
        buffer_format(&text, "%s%.15g", i > 0 ? gap : "", table.values[i]);
    }
    for (size_t i = 0; i < files.warnings.count; i++) {
        buffer_format(&text, "\n%s", files.warnings.items[i].text);
    }
    if (ok) {
        error_set(outcome, "%s", text.data);
    }
    buffer_free(&text);
    data_table_free(&table);
    data_files_free(&files);
    pool_free(&pool);
    return ok;
}

START_TEST(untidy_tables_give_the_clean_numbers)
{
    Error outcome;
    read_case(FORMS[_i], XY, &outcome);
    ck_assert_str_eq(outcome.text, CLEAN);
    read_case(FORMS[_i], "", &outcome);
    ck_assert_str_eq(outcome.text, CLEAN);
}

START_TEST(options_choose_the_numbers)
{
    Error outcome;
    read_case(VALUES[_i].csv, VALUES[_i].options, &outcome);
    ck_assert_str_eq(outcome.text, VALUES[_i].expected);
}

START_TEST(guesses_are_told)
{
    Error outcome;
    const Case *reading = &WARNED[_i].reading;
    read_case(reading->csv, reading->options, &outcome);
    assert_message(&outcome, WARNED[_i].warning);
    *strrchr(outcome.text, '\n') = '\0';
    ck_assert_str_eq(outcome.text, reading->expected);
}

START_TEST(warnings_are_kept_once_and_within_a_limit)
{
    WarningList warnings = {0};
    for (int i = 0; i < 4 * WARNING_LIST_LIMIT; i++) {
        Error warning;
        error_set(&warning, "%d", i / 2);
        warning_list_add(&warnings, &warning);
    }
    ck_assert_uint_eq(warnings.count, WARNING_LIST_LIMIT + 1);
    ck_assert_str_eq(warnings.items[1].text, "1");
    assert_message(&warnings.items[WARNING_LIST_LIMIT], "more warnings");
    warning_list_free(&warnings);
}

START_TEST(unclear_tables_are_refused)
{
    Error outcome;
    bool ok = read_case(REFUSALS[_i].csv, REFUSALS[_i].options, &outcome);
    ck_assert_msg(!ok, "read as %s", outcome.text);
    assert_message(&outcome, REFUSALS[_i].expected);
}

/* By _i: 2 or 4 bytes a unit, either byte order, and UTF-16 also without its mark. */
START_TEST(wide_encodings_are_read)
{
    static const uint32_t TEXT[] = {0xfeff, 'x', '\t', 0xb5, '\r', '\n', '1', '\t', '2'};
    size_t unit = _i < 4 ? 2 : 4;
    Buffer bytes = {0};
    for (size_t i = _i == 2 || _i == 3; i < sizeof TEXT / sizeof TEXT[0]; i++) {
        for (size_t byte = 0; byte < unit; byte++) {
            uint8_t part = (uint8_t)(TEXT[i] >> 8 * (_i % 2 == 0 ? byte : unit - 1 - byte));
            buffer_append(&bytes, &part, 1);
        }
    }
    Error error;
    Csv *csv = csv_parse(bytes.data, bytes.size, "t.csv", 0, &error);
    ck_assert_msg(csv != NULL, "%s", error.text);
    ck_assert_str_eq(csv_cell(csv, &csv->rows[0], 1), "\u00b5");
    ck_assert_str_eq(csv_cell(csv, &csv->rows[1], 1), "2");
    ck_assert_uint_eq(csv->rows[1].line, 2);
    csv_free(csv);
    ck_assert_ptr_null(csv_parse(bytes.data, bytes.size - 1, "t.csv", 0, &error));
    assert_message(&error, "t.csv:2: this is not text, or it is damaged");
    buffer_free(&bytes);
}

/* Long text is decoded in blocks, whose ends must not show. */
START_TEST(line_ends_and_characters_survive_at_any_offset)
{
    Buffer bytes = {0};
    Buffer expected = {0};
    for (int padding = 8180; padding < 8200; padding++) {
        buffer_clear(&bytes);
        buffer_clear(&expected);
        buffer_format(&bytes, "%*s\r\n%20000s\u20ac\xe9", padding, "", "");
        buffer_format(&expected, "%*s\n%20000s\u20ac\u00e9", padding, "", "");
        Buffer text = {0};
        Error error;
        ck_assert(text_decode(bytes.data, bytes.size, "t.csv", &text, &error));
        ck_assert(strcmp(text.data, expected.data) == 0);
        buffer_free(&text);
    }
    buffer_free(&bytes);
    buffer_free(&expected);
}

START_TEST(a_file_is_parsed_once)
{
    write_file("t.csv", "x,y\n1,2\n");
    Pool pool = {0};
    DataFiles files = {.folder = "."};
    DataTable table;
    Error error;
    ck_assert(data_read(&files, parse_parameter(&pool, "column: x"), &table, &error));
    data_table_free(&table);
    write_file("t.csv", "");
    ck_assert(data_read(&files, parse_parameter(&pool, "column: y"), &table, &error));
    ck_assert_double_eq(table.values[0], 2);
    data_table_free(&table);
    data_files_free(&files);
    pool_free(&pool);
}

START_TEST(too_many_lines_or_columns_are_refused)
{
    Buffer bytes = {0};
    while (bytes.size <= CSV_LINE_LIMIT) {
        buffer_append(&bytes, "\n\n\n\n\n\n\n\n", 8);
    }
    Error error;
    ck_assert_ptr_null(csv_parse(bytes.data, bytes.size, "t.csv", 0, &error));
    assert_message(&error, "t.csv: ...limit of 10000000 lines");
    ck_assert_uint_eq(text_least_lines("a\r\nb\r\n", 6), 2);
    ck_assert_uint_eq(text_least_lines("\xff\xfe\n\n", 4), 0); /* one character of UTF-16 */
    memset(bytes.data, ',', CSV_COLUMN_LIMIT);
    ck_assert_ptr_null(csv_parse(bytes.data, CSV_COLUMN_LIMIT, "t.csv", ',', &error));
    assert_message(&error, "t.csv:1: ...limit of 1000000 cells");
    buffer_free(&bytes);
}

START_TEST(random_text_gives_finite_numbers_or_a_message)
{
    static const char *const PIECES[] = {"1",  "234", "0",  ".",      ",",    ",",   ";",
                                         "\t", " ",   "\n", "\n",     "\r",   "\"",  "x",
                                         "-",  "e",   "NA", "\u00a0", "\xc2", "sep="};
    Random random = {test_seed()};
    size_t accepted = 0;
    for (int round = 0; round < 20000; round++) {
        Buffer bytes = {0};
        for (size_t i = 1 + random_below(&random, 24); i > 0; i--) {
            buffer_format(&bytes, "%s",
                          PIECES[random_below(&random, sizeof PIECES / sizeof(char *))]);
        }
        Error error = {.text = ""};
        DataTable table = {0};
        TableOptions options = {.columns = &(ColumnChoice){"x", 0}, .column_count = round % 4 == 0};
        Csv *csv = csv_parse(bytes.data, bytes.size, "t.csv", 0, &error);
        if (csv != NULL && data_table_take(csv, &options, &table, &error)) {
            for (size_t i = 0; i < table.row_count * table.column_count; i++) {
                ck_assert(isfinite(table.values[i]));
                accepted++;
            }
        } else {
            assert_message(&error, "t.csv:");
        }
        data_table_free(&table);
        csv_free(csv);
        buffer_free(&bytes);
    }
    ck_assert_uint_gt(accepted, 0);
}

void add_tests(TCase *tests)
{
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, untidy_tables_give_the_clean_numbers, 0,
                        sizeof FORMS / sizeof(char *));
    tcase_add_loop_test(tests, options_choose_the_numbers, 0, sizeof VALUES / sizeof(Case));
    tcase_add_loop_test(tests, guesses_are_told, 0, sizeof WARNED / sizeof WARNED[0]);
    tcase_add_test(tests, warnings_are_kept_once_and_within_a_limit);
    tcase_add_loop_test(tests, unclear_tables_are_refused, 0, sizeof REFUSALS / sizeof(Case));
    tcase_add_loop_test(tests, wide_encodings_are_read, 0, 6);
    tcase_add_test(tests, line_ends_and_characters_survive_at_any_offset);
    tcase_add_test(tests, a_file_is_parsed_once);
    tcase_add_test(tests, too_many_lines_or_columns_are_refused);
    tcase_add_test(tests, random_text_gives_finite_numbers_or_a_message);
}
