#include "load/nl/expression.h"

#include "base/memory.h"
#include "model/algebra.h"

#include <stdlib.h>

/* The codes that need more than their entry in the table. */
enum { CODE_LOG10 = 42, CODE_PIECEWISE = 64, CODE_LOGISTIC = 79, CODE_SIGNED_POWER = 80, CODE_END };

enum { COUNTED = -1 }; /* the number of operands follows the operator */

/* From so many entries on, a linear part is one dot product: three terms, and not three an entry.
 * A shorter one runs faster as scalars. */
enum { LEAST_DOT_PRODUCT = 6 };

typedef struct {
    int operands; /* 0 if the code is not known */
    Function function;
    const char *library_name; /* NULL if the tape has the function */
} Operator;

static const Operator OPERATORS[CODE_END] = {
    [0] = {2, FUNCTION_ADD, NULL},
    [1] = {2, FUNCTION_SUBTRACT, NULL},
    [2] = {2, FUNCTION_MULTIPLY, NULL},
    [3] = {2, FUNCTION_DIVIDE, NULL},
    [5] = {2, FUNCTION_POWER, NULL},
    [16] = {1, FUNCTION_NEGATE, NULL},
    [37] = {1, FUNCTION_TANH, NULL},
    [38] = {1, FUNCTION_TAN, NULL},
    [39] = {1, FUNCTION_SQRT, NULL},
    [40] = {1, FUNCTION_SINH, NULL},
    [41] = {1, FUNCTION_SIN, NULL},
    [CODE_LOG10] = {1, FUNCTION_LOG, NULL},
    [43] = {1, FUNCTION_LOG, NULL},
    [44] = {1, FUNCTION_EXP, NULL},
    [45] = {1, FUNCTION_COSH, NULL},
    [46] = {1, FUNCTION_COS, NULL},
    [47] = {1, FUNCTION_ATANH, NULL},
    [48] = {2, FUNCTION_ATAN2, NULL},
    [49] = {1, FUNCTION_ATAN, NULL},
    [50] = {1, FUNCTION_ASINH, NULL},
    [51] = {1, FUNCTION_ASIN, NULL},
    [52] = {1, FUNCTION_ACOSH, NULL},
    [53] = {1, FUNCTION_ACOS, NULL},
    [54] = {COUNTED, FUNCTION_ADD, NULL},
    [CODE_LOGISTIC] = {1, FUNCTION_SIGMOID, NULL},
    [CODE_SIGNED_POWER] = {2, FUNCTION_SIGNED_POWER, NULL},

    [4] = {2, .library_name = "mod"},
    [6] = {2, .library_name = "less"},
    [11] = {COUNTED, .library_name = "min"},
    [12] = {COUNTED, .library_name = "max"},
    [13] = {1, .library_name = "floor"},
    [14] = {1, .library_name = "ceil"},
    [15] = {1, .library_name = "abs"},
    [20] = {2, .library_name = "or"},
    [21] = {2, .library_name = "and"},
    [22] = {2, .library_name = "<"},
    [23] = {2, .library_name = "<="},
    [24] = {2, .library_name = "=="},
    [28] = {2, .library_name = ">="},
    [29] = {2, .library_name = ">"},
    [30] = {2, .library_name = "!="},
    [34] = {1, .library_name = "not"},
    [35] = {3, .library_name = "if"},
    [55] = {2, .library_name = "div"},
    [56] = {2, .library_name = "precision"},
    [57] = {2, .library_name = "round"},
    [58] = {2, .library_name = "trunc"},
    [59] = {COUNTED, .library_name = "count"},
    [CODE_PIECEWISE] = {COUNTED, .library_name = "<<breakpoints; slopes>>"},
};

typedef struct NlPending {
    uint32_t code;
    uint32_t missing; /* operands */
    TermId so_far;    /* the first operand, or the sum of those read */
} Pending;

typedef struct NlEntry {
    size_t index;
    double coefficient;
} Entry;

static size_t variable_end(const NlOutline *outline)
{
    return outline->header.variable_count + outline->header.defined_count;
}

NlExpressions nl_expressions_new(const NlOutline *outline, NlScanner *scanner, Graph *graph,
                                 Error *error)
{
    return (NlExpressions){.outline = outline,
                           .scanner = scanner,
                           .graph = graph,
                           .error = error,
                           .variables = memory_new(variable_end(outline), sizeof(TermId))};
}

void nl_expressions_free(NlExpressions *expressions)
{
    free(expressions->variables);
    free(expressions->pending);
    free(expressions->entries);
}

/* Stops the scanner if the graph had no room for the term. */
static TermId made(NlExpressions *state, TermId term)
{
    state->is_full = state->is_full || (term == NO_TERM && !state->scanner->has_failed);
    return scanner_require(state->scanner, term != NO_TERM) ? term : NO_TERM;
}

static TermId number(NlExpressions *state, double value)
{
    return made(state, algebra_number(state->graph, value, state->error));
}

static TermId binary(NlExpressions *state, Function function, TermId a, TermId b)
{
    return made(state, algebra_binary(state->graph, function, a, b, state->error));
}

static TermId run_of_x(NlExpressions *state, size_t offset, Shape shape)
{
    Term term = {.kind = TERM_VARIABLE, .shape = shape, .views = {view_line((ptrdiff_t)offset, 1)}};
    return made(state, graph_add(state->graph, term, state->error));
}

/* A defined variable must come before its uses. */
static TermId variable(NlExpressions *state, size_t index)
{
    if (state->variables[index] == NO_TERM &&
        scanner_require(state->scanner, index < state->outline->header.variable_count)) {
        state->variables[index] = run_of_x(state, state->outline->position[index], shape_scalar());
    }
    return state->variables[index];
}

static bool is_zero(const NlExpressions *state, TermId id)
{
    const Term *term = &state->graph->terms[id];
    return id != NO_TERM && term->kind == TERM_CONSTANT && term->values[0] == 0;
}

TermId nl_add(NlExpressions *expressions, TermId a, TermId b)
{
    if (is_zero(expressions, a) || is_zero(expressions, b)) {
        return is_zero(expressions, a) ? b : a;
    }
    return binary(expressions, FUNCTION_ADD, a, b);
}

static Pending read_operator(NlExpressions *state)
{
    NlScanner *scanner = state->scanner;
    size_t code = scanner_index(scanner, CODE_END);
    scanner_end_line(scanner);
    const Operator *found = &OPERATORS[code];
    size_t operands = (size_t)found->operands;
    if (found->operands == COUNTED) {
        /* A piecewise linear term counts its slopes. It has one breakpoint less, and an argument.
         */
        operands = scanner_index(scanner, scanner->size) * (code == CODE_PIECEWISE ? 2 : 1);
        scanner_end_line(scanner);
    }
    scanner_require(scanner, operands > 0);
    if (state->library_operator == NULL) {
        state->library_operator = found->library_name;
    }
    if (code >= CODE_LOGISTIC) {
        state->tape_operator = code == CODE_LOGISTIC ? "logistic" : "signpow";
    }
    return (Pending){(uint32_t)code, (uint32_t)operands, NO_TERM};
}

static TermId read_leaf(NlExpressions *state, char key)
{
    NlScanner *scanner = state->scanner;
    TermId term = NO_TERM;
    if (key == 'v') {
        term = variable(state, scanner_index(scanner, variable_end(state->outline)));
    } else if (scanner_require(scanner, key == 'n' || key == 'l' || key == 's')) {
        term = number(state, scanner_number(scanner, key));
    }
    scanner_end_line(scanner);
    return term;
}

/* The operator's value, with one operand more. */
static TermId apply(NlExpressions *state, Pending pending, TermId operand)
{
    Function function = OPERATORS[pending.code].function;
    if (state->library_operator != NULL) {
        return operand;
    }
    if (function_is_binary(function)) {
        return pending.so_far == NO_TERM ? operand
                                         : binary(state, function, pending.so_far, operand);
    }
    TermId term = made(state, algebra_unary(state->graph, function, operand, state->error));
    if (pending.code == CODE_LOG10) {
        return binary(state, FUNCTION_DIVIDE, term, number(state, M_LN10));
    }
    return term;
}

/* With a stack of its own: CasADi nests a sum as deep as it is long. */
TermId nl_read_expression(NlExpressions *expressions)
{
    size_t depth = 0;
    while (!expressions->scanner->has_failed) {
        char key = scanner_key(expressions->scanner);
        if (key == 'o' && depth == TERM_LIMIT) {
            error_set(expressions->error, "it nests past the limit of %d operations", TERM_LIMIT);
            return made(expressions, NO_TERM);
        }
        if (key == 'o') {
            expressions->pending = memory_grow(expressions->pending, &expressions->pending_capacity,
                                               depth + 1, sizeof(Pending));
            expressions->pending[depth++] = read_operator(expressions);
            continue;
        }
        TermId term = read_leaf(expressions, key);
        for (; depth > 0; depth--) {
            Pending *top = &expressions->pending[depth - 1];
            term = top->so_far = apply(expressions, *top, term);
            if (--top->missing > 0) {
                break;
            }
        }
        if (depth == 0) {
            return made(expressions, term);
        }
    }
    return NO_TERM;
}

static TermId sum_of_scalars(NlExpressions *state, size_t count)
{
    TermId sum = NO_TERM;
    for (size_t k = 0; k < count; k++) {
        Entry entry = state->entries[k];
        TermId term = variable(state, entry.index);
        bool is_subtracted = k > 0 && entry.coefficient == -1;
        if (entry.coefficient != 1 && !is_subtracted) {
            term = binary(state, FUNCTION_MULTIPLY, number(state, entry.coefficient), term);
        }
        sum = k == 0 ? term
                     : binary(state, is_subtracted ? FUNCTION_SUBTRACT : FUNCTION_ADD, sum, term);
    }
    return count > 0 ? sum : number(state, 0);
}

static TermId dot_product(NlExpressions *state, size_t count)
{
    TermId x = run_of_x(state, 0, shape_vector(state->outline->header.variable_count));
    if (x == NO_TERM) {
        return NO_TERM;
    }
    Term gather = {.kind = TERM_GATHER, .a = x, .shape = shape_vector(count)};
    gather.list_size = (uint32_t)count;
    gather.list = memory_new(count, sizeof *gather.list);
    double *coefficients = vector_new(count, 0);
    for (size_t k = 0; k < count; k++) {
        gather.list[k] = (uint32_t)state->outline->position[state->entries[k].index];
        coefficients[k] = state->entries[k].coefficient;
    }
    TermId left = graph_constant(state->graph, gather.shape, coefficients, state->error);
    TermId right = graph_add(state->graph, gather, state->error);
    free(coefficients);
    return made(state, algebra_matmul(state->graph, left, right, state->error));
}

TermId nl_read_linear(NlExpressions *expressions, size_t count, size_t end, size_t *uses)
{
    NlScanner *scanner = expressions->scanner;
    size_t kept = 0;
    bool is_of_x = true;
    for (size_t k = 0; k < count && !scanner->has_failed; k++) {
        Entry entry = {.index = scanner_index(scanner, end)};
        entry.coefficient = scanner_number(scanner, 'n');
        scanner_end_line(scanner);
        if (uses != NULL) {
            uses[entry.index]++;
        }
        if (entry.coefficient != 0) { /* a 0 marks a variable of the nonlinear part */
            expressions->entries = memory_grow(expressions->entries, &expressions->entry_capacity,
                                               kept + 1, sizeof entry);
            expressions->entries[kept++] = entry;
            is_of_x = is_of_x && entry.index < expressions->outline->header.variable_count;
        }
    }
    if (is_of_x && kept >= LEAST_DOT_PRODUCT) {
        return dot_product(expressions, kept);
    }
    return made(expressions,
                sum_of_scalars(expressions, expressions->library_operator == NULL ? kept : 0));
}
