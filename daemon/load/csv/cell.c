#include "load/csv/cell.h"

#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The largest double has 309 digits when written out; this leaves room for marks and decimals. */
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

/* Groups have one mark and three digits; in India, two in all but the last: 12,34,567. */
static bool copy_groups(Scan *scan, char decimal)
{
    const char *mark = scan->in;
    size_t size = group_mark_size(mark, decimal);
    size_t digits = 3;
    for (bool may_be_pair = *mark == ','; size > 0 && strncmp(scan->in, mark, size) == 0;) {
        scan->in += size;
        digits = copy_digits(scan);
        may_be_pair = may_be_pair && digits == 2;
        if (digits != 3 && !may_be_pair) {
            return false;
        }
    }
    return digits == 3;
}

static bool copy_mantissa(Scan *scan, char decimal)
{
    bool starts_with_zero = *scan->in == '0';
    size_t digits = copy_digits(scan);
    bool may_group = digits >= 1 && digits <= 3 && !starts_with_zero;
    if (may_group && !copy_groups(scan, decimal)) {
        return false;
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
    bool is_fortran = *scan.in == 'D' && (scan.in[1] == '+' || scan.in[1] == '-');
    if (*scan.in == 'e' || *scan.in == 'E' || is_fortran) {
        *scan.out++ = 'e';
        scan.in++;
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

bool cell_read_infinity(const char *cell, double *number)
{
    char sign = '+';
    Scan scan = {cell, &sign};
    copy_sign(&scan);
    *number = sign == '-' ? -INFINITY : INFINITY;
    return strcasecmp(scan.in, "inf") == 0 || strcasecmp(scan.in, ".inf") == 0 ||
           strcasecmp(scan.in, "infinity") == 0;
}

bool cell_read_flag(const char *cell, double *number)
{
    bool is_true = strcasecmp(cell, "true") == 0;
    *number = is_true ? 1 : 0;
    return is_true || strcasecmp(cell, "false") == 0;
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

bool cell_is_amount(const char *cell)
{
    static const char AMOUNT[] = "0123456789.,+-() %$\u20ac\u00a3\u00a5" NO_BREAK_SPACE;
    return cell[strspn(cell, AMOUNT)] == '\0' && strpbrk(cell, "0123456789") != NULL &&
           strchr(cell + 1, '-') == NULL && strpbrk(cell, "%$( \u20ac\u00a3\u00a5") != NULL;
}

bool cell_is_word(const char *cell)
{
    bool is_bound = (*cell == '<' || *cell == '>') && cell_is_number(cell + 1);
    return !cell_is_missing(cell) && strspn(cell, "0123456789+-.$") == 0 && !is_bound &&
           !cell_is_amount(cell) && strcasecmp(cell, "inf") != 0 && cell[strlen(cell) - 1] != '!';
}

bool cell_has_name(const char *cell, const char *name)
{
    return text_equal_ignoring_case(cell, name) ||
           (*cell == '#' && text_equal_ignoring_case(cell + 1 + strspn(cell + 1, " "), name));
}
