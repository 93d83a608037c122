#include "load/nl/translate.h"

#include "api/outline.h"
#include "base/memory.h"
#include "load/nl/expression.h"
#include "model/algebra.h"
#include "model/tape_model.h"

#include <stdio.h>
#include <stdlib.h>

/* The first number of a suffix: what it is a suffix of, and how its values are stored. */
enum { SUFFIX_OWNER_MASK = 3, SUFFIX_OF_VARIABLES = 0, SUFFIX_IS_REAL = 4 };

/* A constraint's body or an objective. The file gives its two parts in separate segments. */
typedef struct {
    TermId nonlinear;
    TermId linear;
    Place place; /* set with the first part */
} Body;

typedef struct {
    NlOutline *outline;
    const NlHeader *header;
    NlScanner scanner;
    NlExpressions expressions;
    Tape tape;
    NlNumbers numbers;
    Body *bodies; /* the constraints and then the objectives, as in the .row file */
    bool is_maximized;
    bool has_ordered_sets;
    size_t jacobian_count; /* of the entries seen */
    size_t gradient_count;
    size_t *column_sizes; /* of the Jacobian, as seen */
    size_t *column_ends;  /* as announced, but for the last; NULL until then */
} Translator;

/* The terms made from now on are blamed on names[index], or else on `kind`[number]. */
static void add_source(Translator *state, NameList names, size_t index, const char *kind,
                       size_t number)
{
    char text[sizeof "objective[18446744073709551615]"];
    if (index >= names.count) {
        snprintf(text, sizeof text, "%s[%zu]", kind, number);
    }
    graph_add_source(&state->tape.graph, index < names.count ? names.items[index] : text,
                     (Origin){.file = state->outline->file->path});
}

/* Reads the number of a constraint or an objective. NULL after a failure. */
static Body *open_body(Translator *state, bool is_objective)
{
    size_t constraints = state->header->constraint_count;
    size_t number =
        scanner_index(&state->scanner, is_objective ? state->header->objective_count : constraints);
    if (state->scanner.has_failed) {
        return NULL;
    }
    size_t index = is_objective ? constraints + number : number;
    Body *body = &state->bodies[index];
    if (body->nonlinear == NO_TERM && body->linear == NO_TERM) {
        add_source(state, state->outline->file->rows, index, is_objective ? "objective" : "body",
                   number);
        body->place = state->tape.graph.place;
    }
    state->tape.graph.place = body->place;
    return body;
}

static void read_nonlinear_part(Translator *state, bool is_objective)
{
    Body *body = open_body(state, is_objective);
    bool is_maximized = is_objective && scanner_index(&state->scanner, 2) == 1;
    scanner_end_line(&state->scanner);
    if (body != NULL && scanner_require(&state->scanner, body->nonlinear == NO_TERM)) {
        body->nonlinear = nl_read_expression(&state->expressions);
    }
    if (body == &state->bodies[state->header->constraint_count]) {
        state->is_maximized = is_maximized;
    }
}

static void read_linear_part(Translator *state, bool is_objective)
{
    size_t size = state->header->variable_count;
    Body *body = open_body(state, is_objective);
    size_t count = scanner_index(&state->scanner, size + 1);
    scanner_end_line(&state->scanner);
    if (body != NULL && scanner_require(&state->scanner, body->linear == NO_TERM)) {
        body->linear = nl_read_linear(&state->expressions, count, size,
                                      is_objective ? NULL : state->column_sizes);
        *(is_objective ? &state->gradient_count : &state->jacobian_count) += count;
    }
}

static void read_definition(Translator *state)
{
    NlScanner *scanner = &state->scanner;
    size_t end = state->header->variable_count + state->header->defined_count;
    size_t index = scanner_index(scanner, end);
    size_t count = scanner_index(scanner, end);
    scanner_integer(scanner); /* where it is used */
    scanner_end_line(scanner);
    TermId *term = &state->expressions.variables[index];
    if (scanner_require(scanner, index >= state->header->variable_count && *term == NO_TERM)) {
        add_source(state, state->outline->file->columns, index, "defined",
                   index - state->header->variable_count);
        TermId linear = nl_read_linear(&state->expressions, count, end, NULL);
        *term = nl_add(&state->expressions, linear, nl_read_expression(&state->expressions));
    }
}

/* Each starts with its kind: both ends, the upper, the lower, neither, or one value for both. */
static void read_ranges(NlScanner *scanner, NlRange *ranges, size_t count)
{
    scanner_end_line(scanner);
    for (size_t i = 0; i < count && !scanner->has_failed; i++) {
        char kind = scanner_key(scanner);
        scanner_require(scanner, kind >= '0' && kind <= '4');
        NlRange range = {-INFINITY, INFINITY};
        if (kind == '0' || kind == '2' || kind == '4') {
            range.lower = scanner_number(scanner, 'n');
        }
        if (kind == '0' || kind == '1') {
            range.upper = scanner_number(scanner, 'n');
        }
        ranges[i] = (NlRange){range.lower, kind == '4' ? range.lower : range.upper};
        scanner_end_line(scanner);
    }
}

static void read_start(Translator *state)
{
    NlScanner *scanner = &state->scanner;
    size_t count = scanner_index(scanner, state->header->variable_count + 1);
    scanner_end_line(scanner);
    for (size_t k = 0; k < count && !scanner->has_failed; k++) {
        size_t column = scanner_index(scanner, state->header->variable_count);
        state->numbers.start[column] = scanner_number(scanner, 'n');
        state->numbers.has_start[column] = 1;
        scanner_end_line(scanner);
    }
}

static void read_column_ends(Translator *state)
{
    NlScanner *scanner = &state->scanner;
    size_t count = state->header->variable_count - 1;
    scanner_require(scanner, scanner_index(scanner, count + 1) == count);
    scanner_end_line(scanner);
    if (scanner_require(scanner, state->column_ends == NULL)) {
        state->column_ends = memory_new(count, sizeof *state->column_ends);
        for (size_t j = 0; j < count; j++) {
            state->column_ends[j] = scanner_index(scanner, state->header->jacobian_count + 1);
            scanner_end_line(scanner);
        }
    }
}

/* The rest of this line, then `count` lines of an index and a number, stored as `key` says. */
static void skip_entries(NlScanner *scanner, size_t count, char key)
{
    scanner_end_line(scanner);
    for (size_t k = 0; k < count && !scanner->has_failed; k++) {
        scanner_index(scanner, scanner->size);
        scanner_number(scanner, key);
        scanner_end_line(scanner);
    }
}

static void read_suffix(Translator *state)
{
    static const char *const ORDERED_SETS[] = {"sosno", "sos", NULL};
    NlScanner *scanner = &state->scanner;
    size_t kind = scanner_index(scanner, INT32_MAX);
    size_t count = scanner_index(scanner, scanner->size);
    if (scanner_word_is_one_of(scanner, ORDERED_SETS) &&
        (kind & SUFFIX_OWNER_MASK) == SUFFIX_OF_VARIABLES) {
        state->has_ordered_sets = true;
    }
    skip_entries(scanner, count, (kind & SUFFIX_IS_REAL) != 0 ? 'n' : 'l');
}

static void read_segment(Translator *state)
{
    NlScanner *scanner = &state->scanner;
    char key = scanner_key(scanner);
    switch (key) {
    case 'C':
    case 'O':
        read_nonlinear_part(state, key == 'O');
        break;
    case 'J':
    case 'G':
        read_linear_part(state, key == 'G');
        break;
    case 'V':
        read_definition(state);
        break;
    case 'r':
        read_ranges(scanner, state->numbers.ranges, state->header->constraint_count);
        break;
    case 'b':
        read_ranges(scanner, state->numbers.bounds, state->header->variable_count);
        break;
    case 'x':
        read_start(state);
        break;
    case 'S':
        read_suffix(state);
        break;
    case 'd': /* multipliers to start from */
        skip_entries(scanner, scanner_index(scanner, scanner->size), 'n');
        break;
    case 'k':
        read_column_ends(state);
        break;
    default:
        scanner_require(scanner, false);
    }
}

/* The tape needs none of these counts, but they show damage to an index. */
static bool linear_parts_fit(const Translator *state)
{
    bool ok = state->jacobian_count == state->header->jacobian_count &&
              state->gradient_count == state->header->gradient_count;
    size_t end = 0;
    for (size_t j = 0; state->column_ends != NULL && j + 1 < state->header->variable_count; j++) {
        end += state->column_sizes[j];
        ok = ok && end == state->column_ends[j];
    }
    return ok;
}

/* A file may end between two of its segments. */
static bool check_whole(const Translator *state, Error *error)
{
    const NlHeader *header = state->header;
    if (state->scanner.has_failed) {
        char symptom[sizeof "it cannot be read past byte 18446744073709551615"];
        snprintf(symptom, sizeof symptom, "it cannot be read past byte %zu", state->scanner.at);
        return nl_damaged(symptom, error);
    }
    for (size_t i = 0; i < header->constraint_count + header->objective_count; i++) {
        if (state->bodies[i].nonlinear == NO_TERM) {
            return nl_damaged("a constraint or an objective is missing", error);
        }
    }
    if (!linear_parts_fit(state)) {
        return nl_damaged("its linear parts do not fit its header", error);
    }
    return nl_numbers_check(&state->numbers, header, error);
}

static NlOutcome read_segments(Translator *state, Error *error)
{
    const NlExpressions *expressions = &state->expressions;
    while (scanner_has_more(&state->scanner)) {
        read_segment(state);
    }
    if (state->has_ordered_sets) {
        nl_refuse_ordered_sets(error);
        return NL_REFUSED;
    }
    if (expressions->library_operator != NULL && expressions->tape_operator != NULL) {
        error_set(error,
                  "the model uses `%s`, which only the AMPL solver library computes, and `%s`, "
                  "which that library does not know; write one of them in another way",
                  expressions->library_operator, expressions->tape_operator);
        return NL_REFUSED;
    }
    if (expressions->is_full) {
        return expressions->tape_operator != NULL ? NL_REFUSED : NL_BEYOND_TAPE;
    }
    if (!check_whole(state, error)) {
        return expressions->tape_operator != NULL ? NL_REFUSED : NL_UNREADABLE;
    }
    if (expressions->library_operator != NULL) {
        error_set(error, "the model uses `%s`", expressions->library_operator);
        return NL_BEYOND_TAPE;
    }
    return NL_TRANSLATED;
}

static TermId join_parts(Translator *state, const Body *body)
{
    state->tape.graph.place = body->place;
    return body->linear == NO_TERM ? body->nonlinear
                                   : nl_add(&state->expressions, body->nonlinear, body->linear);
}

static bool set_objective(Translator *state, Error *error)
{
    Graph *graph = &state->tape.graph;
    TermId term = NO_TERM;
    if (state->header->objective_count > 0) {
        term = join_parts(state, &state->bodies[state->header->constraint_count]);
    } else {
        graph_add_source(graph, "0", (Origin){0});
        term = algebra_number(graph, 0, error);
    }
    if (state->is_maximized) {
        term = algebra_unary(graph, FUNCTION_NEGATE, term, error);
    }
    state->tape.objective = (Output){.term = term, .place = graph->place};
    return term != NO_TERM;
}

static bool set_residuals(Translator *state, const Model *model, Error *error)
{
    Tape *tape = &state->tape;
    tape->residual_count = model->row_count;
    tape->residuals = memory_new(model->row_count, sizeof *tape->residuals);
    for (size_t r = 0; r < model->row_count; r++) {
        NlRow row = state->outline->rows[r];
        TermId body = join_parts(state, &state->bodies[row.body]);
        TermId end = algebra_number(&tape->graph, row.end, error);
        TermId term = algebra_binary(&tape->graph, FUNCTION_SUBTRACT, row.sign > 0 ? body : end,
                                     row.sign > 0 ? end : body, error);
        if (term == NO_TERM) {
            return false;
        }
        tape->residuals[r] = (Output){
            .term = term, .is_equality = model->is_equality[r], .place = tape->graph.place};
    }
    return true;
}

static NlOutcome build_model(Translator *state, Model *model, Error *error)
{
    asymm_callbacks description = nl_outline_describe(state->outline, &state->numbers);
    if (!outline_read(&description, model, error)) {
        return NL_REFUSED;
    }
    state->tape.size = model->size;
    if (!set_objective(state, error) || !set_residuals(state, model, error) ||
        !tape_build(&state->tape, error)) {
        return state->expressions.tape_operator != NULL ? NL_REFUSED : NL_BEYOND_TAPE;
    }
    model->is_maximized = state->is_maximized;
    tape_model_attach(model, &state->tape);
    nl_outline_finish(state->outline, &state->numbers, model);
    return NL_TRANSLATED;
}

NlOutcome nl_translate(NlOutline *outline, Model **model, Error *error)
{
    const NlHeader *header = &outline->header;
    if (!header->is_scannable) {
        error_set(error, "the file is in an old format, or in another host's");
        return NL_BEYOND_TAPE;
    }
    Translator state = {
        .outline = outline,
        .header = header,
        .scanner = header->rest,
        .numbers = nl_numbers_new(header),
        .bodies = memory_new(header->constraint_count + header->objective_count, sizeof(Body)),
        .column_sizes = memory_new(header->variable_count, sizeof(size_t)),
    };
    graph_init(&state.tape.graph);
    state.expressions = nl_expressions_new(outline, &state.scanner, &state.tape.graph, error);
    Model *built = memory_new(1, sizeof *built);
    NlOutcome outcome = read_segments(&state, error);
    if (outcome == NL_TRANSLATED) {
        outcome = build_model(&state, built, error);
    }
    if (outcome == NL_TRANSLATED) {
        *model = built;
    } else {
        model_free(built);
    }
    nl_expressions_free(&state.expressions);
    tape_free(&state.tape);
    nl_numbers_free(&state.numbers);
    free(state.bodies);
    free(state.column_sizes);
    free(state.column_ends);
    return outcome;
}
