/* What one cell of a table holds. A decimal mark is '.' or ','; the other may group thousands. */
#ifndef ASYMM_LOAD_CSV_CELL_H
#define ASYMM_LOAD_CSV_CELL_H

#include <stdbool.h>

typedef enum {
    CELL_NOT_A_NUMBER,
    CELL_PLAIN,     /* 12, 1e3: the same under both marks */
    CELL_POINT,     /* 1.5, 1,234.5 */
    CELL_COMMA,     /* 1,5, 1.234,5 */
    CELL_AMBIGUOUS, /* 1,234 and 1.234: a number under both, but not the same one */
} CellKind;

CellKind cell_kind(const char *cell);
/* False if the cell is not a finite number under that mark. */
bool cell_read(const char *cell, char decimal, double *number);
/* False unless it is `inf`, `.inf` or `infinity`, in any case and perhaps with a sign. Those may as
 * well be headings, so they are no evidence of where the numbers are. */
bool cell_read_infinity(const char *cell, double *number);
/* False unless it is TRUE or FALSE, in any case, which give 1 and 0. */
bool cell_read_flag(const char *cell, double *number);
/* Empty, or a usual word for a gap, such as NA. */
bool cell_is_missing(const char *cell);
/* Meant as a number, though it is not read as one: "$12", "5 %", "1 234". */
bool cell_is_amount(const char *cell);
/* Text that could be a heading: no gap, amount, "<0.1", "#DIV/0!" or damaged number. */
bool cell_is_word(const char *cell);
/* Whatever the case, and also after the "# " that NumPy puts before a header. */
bool cell_has_name(const char *cell, const char *name);

static inline bool cell_is_number(const char *cell)
{
    return cell_kind(cell) != CELL_NOT_A_NUMBER;
}

#endif
