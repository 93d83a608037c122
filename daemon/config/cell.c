#include "config/cell.h"

#include "config/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NUMBER = 400 };

/* Copies a cell into the form that strtod reads; the copy is never longer. */
typedef struct {
    const char *in;
    char *out;
} Scan;

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static size_t copy_digits(Scan *scan)
{
    size_t count = 0;
    for (; is_digit(*scan->in); count++) {
        *scan->out++ = *scan->in++;
    }
    return count;
}

static void copy_sign(Scan *scan)
{
    static const char MINUS[] = "\u2212";
    if (*scan->in == '-' || *scan->in == '+') {
        *scan->out++ = *scan->in++;
    } else if (*scan->in == MINUS[0] && text_starts_with(scan->in, MINUS)) {
        *scan->out++ = '-';
        scan->in += strlen(MINUS);
    }
}

/* The size of the thousands mark at the start of `text`, or 0. An ordinary space is none, since it
 * may as well stand between two numbers. */
static size_t group_mark_size(const char *text, char decimal)
{
    static const char *const MARKS[] = {"'", NO_BREAK_SPACE, "\u202f", "\u2009", "\u2019"};
    if (*text == '\0' || *text == '.' || *text == ',') {
        return *text != '\0' && *text != decimal;
    }
    for (size_t i = 0; i < sizeof MARKS / sizeof MARKS[0]; i++) {
        if (text_starts_with(text, MARKS[i])) {
            return strlen(MARKS[i]);
        }
    }
    return 0;
}

static bool copy_mantissa(Scan *scan, char decimal)
{
    bool starts_with_zero = *scan->in == '0';
    size_t digits = copy_digits(scan);
    bool may_group = digits >= 1 && digits <= 3 && !starts_with_zero;
    while (may_group && group_mark_size(scan->in, decimal) > 0) {
        scan->in += group_mark_size(scan->in, decimal);
        if (copy_digits(scan) != 3) {
            return false;
        }
    }
    if (*scan->in != decimal) {
        return digits > 0;
    }
    scan->in++;
    *scan->out++ = '.';
    /* "1." is a number, but "1," and ",5" are pieces of a list. */
    size_t decimals = copy_digits(scan);
    return decimal == '.' ? digits + decimals > 0 : digits > 0 && decimals > 0;
}

static bool normalize(const char *cell, char decimal, char plain[LONGEST_NUMBER + 1])
{
    if (strnlen(cell, LONGEST_NUMBER + 1) > LONGEST_NUMBER) {
        return false;
    }
    Scan scan = {cell, plain};
    plain[0] = '\0';
    copy_sign(&scan);
    if (!copy_mantissa(&scan, decimal)) {
        return false;
    }
    if (*scan.in == 'e' || *scan.in == 'E') {
        *scan.out++ = *scan.in++;
        copy_sign(&scan);
        /* A number with an exponent has no thousands marks. */
        if (copy_digits(&scan) == 0 || strchr(cell, decimal == '.' ? ',' : '.') != NULL) {
            return false;
        }
    }
    *scan.out = '\0';
    return *scan.in == '\0';
}

CellKind cell_kind(const char *cell)
{
    char plain[LONGEST_NUMBER + 1];
    bool with_point = normalize(cell, '.', plain);
    bool with_comma = normalize(cell, ',', plain);
    if (with_point && with_comma) {
        return strpbrk(cell, ".,") != NULL ? CELL_AMBIGUOUS : CELL_PLAIN;
    }
    if (with_point) {
        return CELL_POINT;
    }
    return with_comma ? CELL_COMMA : CELL_NOT_A_NUMBER;
}

bool cell_read(const char *cell, char decimal, double *number)
{
    char plain[LONGEST_NUMBER + 1];
    if (!normalize(cell, decimal, plain)) {
        return false;
    }
    *number = strtod(plain, NULL);
    return isfinite(*number);
}

bool cell_is_missing(const char *cell)
{
    static const char *const WORDS[] = {"", "NA", "N/A", "#N/A", "NaN", "null", "None", "-", "?"};
    for (size_t i = 0; i < sizeof WORDS / sizeof WORDS[0]; i++) {
        if (strcasecmp(cell, WORDS[i]) == 0) {
            return true;
        }
    }
    return false;
}
