#include "load/nl/ampl_inline.h"

#include "base/memory.h"

/* Last, since it defines many short names as macros. Those below stand for fields of `asl`. */
#define NO_STDIO1
#include <asl.h>

/* The library's classes of operators, in `optype`. */
enum {
    UNARY = 1,
    BINARY = 2,
    EXTREMUM = 3,
    CONDITIONAL = 5,
    SUM = 6,
    COUNT = 11,
    OPERATOR_COUNT = 76,
};

enum { SUFFIX_IS_REAL = 4, SUFFIX_NAME_SIZE = 128 };

typedef struct {
    const Ampl *ampl;
    EdRead reader;
    Buffer *definitions; /* by defined variable; empty until it has been read */
    size_t room;         /* bytes that they may still add */
    Buffer *out;
} Inliner;

static bool read_integer(Inliner *state, const char *format, int *number)
{
    ASL *asl = state->ampl->library;
    return xscanf(&state->reader, format, number) == 1 && *number >= 0;
}

static bool copy_count(Inliner *state, int *count)
{
    bool ok = read_integer(state, "%d", count);
    buffer_format(state->out, "%d\n", *count);
    return ok;
}

static bool copy_pair(Inliner *state, int *second)
{
    ASL *asl = state->ampl->library;
    int first = 0;
    bool ok = xscanf(&state->reader, "%d %d", &first, second) == 2;
    buffer_format(state->out, "%d %d\n", first, *second);
    return ok;
}

static bool write_variable(Inliner *state, int index)
{
    const Ampl *ampl = state->ampl;
    if ((size_t)index < ampl->variable_count) {
        buffer_format(state->out, "v%d\n", index);
        return true;
    }
    size_t k = (size_t)index - ampl->variable_count;
    const Buffer *definition = k < ampl->defined_count ? &state->definitions[k] : NULL;
    if (definition == NULL || definition->size == 0 || definition->size > state->room) {
        return false;
    }
    state->room -= definition->size;
    buffer_append(state->out, definition->data, definition->size);
    return true;
}

/* `key` tells how it is stored. */
static bool copy_constant(Inliner *state, int key)
{
    ASL *asl = state->ampl->library;
    double number = 0;
    short small = 0;
    Long whole = 0;
    bool ok = (key == 'n' && xscanf(&state->reader, "%lf", &number) == 1) ||
              (key == 's' && xscanf(&state->reader, "%hd", &small) == 1) ||
              (key == 'l' && xscanf(&state->reader, "%ld", &whole) == 1);
    buffer_format(state->out, "n%.17g\n", key == 'n' ? number : (double)small + (double)whole);
    return ok;
}

/* Adds the operator's operands to *missing. Piecewise linear terms are not understood. */
static bool copy_operator(Inliner *state, size_t *missing)
{
    int code = 0;
    if (!read_integer(state, state->ampl->library->i.opfmt, &code) || code >= OPERATOR_COUNT) {
        return false;
    }
    buffer_format(state->out, "o%d\n", code);
    int count = 0;
    switch (optype[code]) {
    case UNARY:
        count = 1;
        break;
    case BINARY:
        count = 2;
        break;
    case CONDITIONAL:
        count = 3;
        break;
    case EXTREMUM:
    case SUM:
    case COUNT:
        count = copy_count(state, &count) ? count : 0;
        break;
    default:
        break;
    }
    *missing += (size_t)count;
    return count > 0;
}

/* Expressions are in prefix notation. */
static bool copy_expression(Inliner *state)
{
    bool ok = true;
    for (size_t missing = 1; ok && missing > 0; missing--) {
        int key = edag_peek(&state->reader);
        int index = 0;
        if (key == 'o') {
            ok = copy_operator(state, &missing);
        } else if (key == 'v') {
            ok = read_integer(state, "%d", &index) && write_variable(state, index);
        } else {
            ok = copy_constant(state, key);
        }
    }
    return ok;
}

/* A defined variable is `terms` multiples of variables, plus an expression. */
static bool copy_sum(Inliner *state, int terms)
{
    ASL *asl = state->ampl->library;
    if (terms == 1) {
        buffer_format(state->out, "o0\n");
    } else if (terms > 1) {
        buffer_format(state->out, "o54\n%ld\n", (long)terms + 1);
    }
    bool ok = true;
    for (int i = 0; ok && i < terms; i++) {
        int index = 0;
        double factor = 0;
        ok = xscanf(&state->reader, "%d %lf", &index, &factor) == 2;
        buffer_format(state->out, "o2\nn%.17g\n", factor);
        ok = ok && write_variable(state, index);
    }
    return ok && copy_expression(state);
}

static bool read_definition(Inliner *state)
{
    ASL *asl = state->ampl->library;
    int index = 0;
    int terms = 0;
    int user = 0;
    bool ok = xscanf(&state->reader, "%d %d %d", &index, &terms, &user) == 3;
    size_t k = (size_t)index - state->ampl->variable_count;
    if (!ok || k >= state->ampl->defined_count || state->definitions[k].size > 0 || terms < 0) {
        return false;
    }
    Buffer definition = {0};
    Buffer *body = state->out;
    state->out = &definition;
    ok = copy_sum(state, terms);
    state->out = body;
    state->definitions[k] = definition;
    return ok;
}

/* Lines of an index and a number. */
static bool copy_entries(Inliner *state, int count)
{
    ASL *asl = state->ampl->library;
    bool ok = true;
    for (int i = 0; ok && i < count; i++) {
        int index = 0;
        double value = 0;
        ok = xscanf(&state->reader, "%d %lf", &index, &value) == 2;
        buffer_format(state->out, "%d %.17g\n", index, value);
    }
    return ok;
}

static bool copy_suffix(Inliner *state)
{
    ASL *asl = state->ampl->library;
    int kind = 0;
    int count = 0;
    char name[SUFFIX_NAME_SIZE] = "";
    bool ok = xscanf(&state->reader, "%d %d %127s", &kind, &count, name) == 3;
    buffer_format(state->out, "%d %d %s\n", kind, count, name);
    if (((unsigned)kind & SUFFIX_IS_REAL) != 0) {
        return ok && copy_entries(state, count);
    }
    for (int i = 0, value = 0; ok && i < count; i++) {
        ok = copy_pair(state, &value);
    }
    return ok;
}

/* Each starts with its kind: both ends, the upper, the lower, neither, or one value for both. */
static bool copy_ranges(Inliner *state, size_t count)
{
    ASL *asl = state->ampl->library;
    bool ok = xscanf(&state->reader, "") == 0;
    buffer_format(state->out, "\n");
    for (size_t i = 0; ok && i < count; i++) {
        static const char *const FORMATS[] = {"", "%lf", "%lf %lf"};
        int kind = edag_peek(&state->reader);
        int size = kind == '0' ? 2 : kind != '3';
        double ends[2] = {0};
        ok = kind >= '0' && kind <= '4' &&
             xscanf(&state->reader, FORMATS[size], &ends[0], &ends[1]) == size;
        buffer_format(state->out, "%c", kind);
        for (int k = 0; k < size; k++) {
            buffer_format(state->out, " %.17g", ends[k]);
        }
        buffer_format(state->out, "\n");
    }
    return ok;
}

static bool copy_column_counts(Inliner *state)
{
    int count = 0;
    bool ok = copy_count(state, &count);
    for (int i = 0, entries = 0; ok && i < count; i++) {
        ok = copy_count(state, &entries);
    }
    return ok;
}

static bool copy_segment(Inliner *state, int key)
{
    int number = 0;
    buffer_format(state->out, "%c", key);
    switch (key) {
    case 'C':
        return copy_count(state, &number) && copy_expression(state);
    case 'O':
        return copy_pair(state, &number) && copy_expression(state);
    case 'd':
    case 'x':
        return copy_count(state, &number) && copy_entries(state, number);
    case 'J':
    case 'G':
        return copy_pair(state, &number) && copy_entries(state, number);
    case 'r':
        return copy_ranges(state, state->ampl->constraint_count);
    case 'b':
        return copy_ranges(state, state->ampl->variable_count);
    case 'k':
    case 'K':
        return copy_column_counts(state);
    case 'S':
        return copy_suffix(state);
    default:
        return false;
    }
}

bool ampl_inline(const Ampl *ampl, FILE *stream, size_t limit, Buffer *body)
{
    Inliner state = {.ampl = ampl,
                     .definitions = memory_new(ampl->defined_count, sizeof(Buffer)),
                     .room = limit,
                     .out = body};
    EdReadInit_ASL(&state.reader, ampl->library, stream, NULL);
    bool ok = true;
    for (int key = 0; ok && (key = edag_peek(&state.reader)) != EOF;) {
        ok = key == 'V' ? read_definition(&state) : copy_segment(&state, key);
    }
    for (size_t k = 0; k < ampl->defined_count; k++) {
        buffer_free(&state.definitions[k]);
    }
    free(state.definitions);
    return ok && body->size > 0;
}
