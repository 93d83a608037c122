/* Recursive descent with Python's precedence:
 *
 *     sum     = product {("+" | "-") product}
 *     product = signed {("*" | "/" | "@") signed}
 *     signed  = ("+" | "-") signed | postfix [("^" | "**") signed]
 *     postfix = atom {".T" | "[" subscripts "]"}
 *     atom    = number | name | name "(" arguments ")" | "(" sum ")" | "[" items "]"
 */
#include "model/parser.h"

#include "base/memory.h"
#include "model/algebra.h"
#include "model/builtin.h"
#include "model/limit.h"
#include "model/subscript.h"
#include "model/token.h"

#include <stdlib.h>
#include <string.h>

/* After a failure, the graph's `place` is where the fault lies. */
typedef struct {
    Graph *graph;
    const Scope *scope;
    const Source *source;
    Token token; /* the next to be used */
    unsigned depth;
    Error *error;
} Parser;

/* Gives the graph, set to credit new terms and errors to the token. */
static Graph *graph_at(Parser *parser, Token token)
{
    parser->graph->place.position = (uint32_t)(token.text - parser->source->text);
    return parser->graph;
}

static Token take(Parser *parser)
{
    Token token = parser->token;
    parser->token = token_after(token);
    return token;
}

static bool sees(const Parser *parser, const char *symbol)
{
    return token_is(parser->token, symbol);
}

static bool accept(Parser *parser, const char *symbol)
{
    if (!sees(parser, symbol)) {
        return false;
    }
    take(parser);
    return true;
}

static bool sees_relation(const Parser *parser)
{
    return sees(parser, "==") || sees(parser, "<=") || sees(parser, ">=");
}

static TermId fail(Parser *parser, Token token, const char *message)
{
    graph_at(parser, token);
    error_set(parser->error, "%s", message);
    return NO_TERM;
}

/* Why the next token cannot follow a value, if there is more to say than what was expected. */
static const char *advice_after_value(const Parser *parser)
{
    if (sees(parser, "<") || sees(parser, ">")) {
        return "a strict inequality has no minimum on its edge; write `<=` or `>=`, with a small "
               "margin if the two sides must differ";
    }
    if (sees(parser, "=")) {
        return "`=` is not a comparison; write `==`, `<=` or `>=`, or name a value under `let`";
    }
    if (sees(parser, "!=")) {
        return "`!=` leaves no edge for a minimum to lie on; keep the two sides apart with "
               "`(a - b)^2 >= margin`";
    }
    if (sees_relation(parser)) {
        return "a comparison can stand only in `subject_to`, outside any brackets";
    }
    if (sees(parser, "and") || sees(parser, "&")) {
        return "write each constraint as its own entry of `subject_to`";
    }
    if (parser->token.kind == TOKEN_NAME || parser->token.kind == TOKEN_NUMBER ||
        sees(parser, "(")) {
        return "an operator is missing here; a product is written with *";
    }
    return NULL;
}

static bool fail_expecting(Parser *parser, const char *expected, const char *advice)
{
    Token token = parser->token;
    graph_at(parser, token);
    if (advice != NULL) {
        return error_set(parser->error, "%s", advice);
    }
    if (token.kind == TOKEN_END) {
        return error_set(parser->error, "expected %s, but the expression ends", expected);
    }
    /* These come with pasted text, and look like the plain one. */
    if (token_is(token, "\u00A0") || token_is(token, "\u2007") || token_is(token, "\u202F")) {
        return error_set(parser->error, "this is a no-break space; type a plain one in its place");
    }
    if ((unsigned char)token.text[0] < ' ' || (unsigned char)token.text[0] > '~') {
        return error_set(parser->error,
                         "expected %s, but found a character that is not plain ASCII", expected);
    }
    return error_set(parser->error, "expected %s, but found `%.*s`", expected, (int)token.size,
                     token.text);
}

static bool expect(Parser *parser, const char *symbol, const char *expected)
{
    return accept(parser, symbol) || fail_expecting(parser, expected, advice_after_value(parser));
}

/* Every cycle of calls passes through parse_signed, which stops at NESTING_LIMIT. */
static TermId parse_sum(Parser *parser);

/* Reads up to the `]`. The caller frees the items, also after a failure. */
static bool parse_items(Parser *parser, TermId **items, size_t *count)
{
    size_t capacity = 0;
    bool is_valid = true;
    while (is_valid && !accept(parser, "]")) {
        *items = memory_grow(*items, &capacity, *count + 1, sizeof **items);
        TermId item = parse_sum(parser);
        (*items)[(*count)++] = item;
        is_valid = item != NO_TERM && (sees(parser, "]") || expect(parser, ",", "`,` or `]`"));
    }
    return is_valid;
}

static TermId parse_list(Parser *parser, Token bracket)
{
    TermId *items = NULL;
    size_t count = 0;
    if (!parse_items(parser, &items, &count)) {
        free(items);
        return NO_TERM;
    }
    return algebra_list(graph_at(parser, bracket), items, count, parser->error);
}

static bool parse_argument(Parser *parser, Call *call)
{
    bool is_keyword = parser->token.kind == TOKEN_NAME && token_is(token_after(parser->token), "=");
    if (call->axis != NO_TERM || (is_keyword && !sees(parser, "axis"))) {
        fail(parser, parser->token, "the only keyword is `axis=`, and it comes last");
        return false;
    }
    if (is_keyword) {
        take(parser);
        take(parser);
        call->axis = parse_sum(parser);
        return call->axis != NO_TERM;
    }
    if (call->count == 0 && strcmp(call->name, "concatenate") == 0 && accept(parser, "[")) {
        bool is_valid = parse_items(parser, &call->items, &call->item_count);
        call->arguments[call->count++] = call->item_count > 0 ? call->items[0] : NO_TERM;
        return is_valid;
    }
    TermId argument = parse_sum(parser);
    if (call->count < 2) {
        call->arguments[call->count] = argument;
    }
    call->count++;
    return argument != NO_TERM;
}

static TermId parse_name(Parser *parser)
{
    Token token = take(parser);
    char name[VARIABLE_NAME_LIMIT + 1];
    if (token.size >= sizeof name) {
        return fail(parser, token, "this name is too long to have been declared");
    }
    memcpy(name, token.text, token.size);
    name[token.size] = '\0';
    Graph *graph = graph_at(parser, token);
    if (!accept(parser, "(")) {
        return builtin_resolve(graph, parser->scope, name, parser->error);
    }
    if (!builtin_check_function(parser->scope, name, parser->error)) {
        return NO_TERM;
    }
    Call call = {.name = name};
    bool is_valid = true;
    while (is_valid && !accept(parser, ")")) {
        is_valid = parse_argument(parser, &call) &&
                   (sees(parser, ")") || expect(parser, ",", "`,` or `)`"));
    }
    TermId term = is_valid ? builtin_call(graph_at(parser, token), &call, parser->error) : NO_TERM;
    free(call.items);
    return term;
}

static TermId parse_atom(Parser *parser)
{
    Token token = parser->token;
    if (token.kind == TOKEN_NUMBER) {
        double number = token_number(take(parser));
        return isfinite(number) ? algebra_number(graph_at(parser, token), number, parser->error)
                                : fail(parser, token, "this number is too large for a double");
    }
    if (token.kind == TOKEN_NAME) {
        return parse_name(parser);
    }
    if (accept(parser, "[")) {
        return parse_list(parser, token);
    }
    if (accept(parser, "(")) {
        TermId inner = parse_sum(parser);
        return inner != NO_TERM && expect(parser, ")", "`)`") ? inner : NO_TERM;
    }
    fail_expecting(parser, "a number, a name, `(` or `[`", NULL);
    return NO_TERM;
}

/* Leaves *part alone if the slice leaves it out. */
static bool parse_slice_part(Parser *parser, TermId *part)
{
    if (sees(parser, ":") || sees(parser, ",") || sees(parser, "]")) {
        return true;
    }
    *part = parse_sum(parser);
    return *part != NO_TERM;
}

static bool parse_subscript(Parser *parser, Subscript *subscript)
{
    TermId first = NO_TERM;
    if (!sees(parser, ":") && (first = parse_sum(parser)) == NO_TERM) {
        return false;
    }
    if (!accept(parser, ":")) {
        subscript->index = first;
        return true;
    }
    subscript->start = first;
    return parse_slice_part(parser, &subscript->stop) &&
           (!accept(parser, ":") || parse_slice_part(parser, &subscript->step));
}

static TermId parse_subscripts(Parser *parser, TermId array)
{
    Token first = parser->token;
    Subscript subscripts[2] = {{0}};
    size_t count = 0;
    do {
        if (count == 2) {
            return fail(parser, parser->token, "an array has two axes at most");
        }
        if (!parse_subscript(parser, &subscripts[count++]) ||
            !(sees(parser, "]") || expect(parser, ",", "`,` or `]`"))) {
            return NO_TERM;
        }
    } while (!accept(parser, "]"));
    return subscript_apply(graph_at(parser, first), array, subscripts, count, parser->error);
}

static TermId parse_postfix(Parser *parser)
{
    TermId term = parse_atom(parser);
    while (term != NO_TERM && (sees(parser, "[") || sees(parser, "."))) {
        Token token = take(parser);
        if (token_is(token, "[")) {
            term = parse_subscripts(parser, term);
        } else if (accept(parser, "T")) {
            term = algebra_transpose(graph_at(parser, token), term, parser->error);
        } else {
            term =
                fail(parser, token, "the only attribute is `.T`; a function is written `sum(x)`");
        }
    }
    return term;
}

static TermId parse_signed(Parser *parser)
{
    Token token = parser->token;
    if (parser->depth > NESTING_LIMIT) {
        graph_at(parser, token);
        error_set(parser->error,
                  "the expression is nested past the limit of %d levels; name its inner parts "
                  "under `let`",
                  NESTING_LIMIT);
        return NO_TERM;
    }
    parser->depth++;
    TermId term = NO_TERM;
    if (accept(parser, "+")) {
        term = parse_signed(parser);
    } else if (accept(parser, "-")) {
        term = parse_signed(parser);
        if (term != NO_TERM) {
            term = algebra_unary(graph_at(parser, token), FUNCTION_NEGATE, term, parser->error);
        }
    } else if ((term = parse_postfix(parser)) != NO_TERM &&
               (sees(parser, "^") || sees(parser, "**"))) {
        token = take(parser);
        TermId exponent = parse_signed(parser);
        term = exponent == NO_TERM ? NO_TERM
                                   : algebra_binary(graph_at(parser, token), FUNCTION_POWER, term,
                                                    exponent, parser->error);
    }
    parser->depth--;
    return term;
}

static TermId parse_product(Parser *parser)
{
    TermId left = parse_signed(parser);
    while (left != NO_TERM && (sees(parser, "*") || sees(parser, "/") || sees(parser, "@"))) {
        Token token = take(parser);
        TermId right = parse_signed(parser);
        if (right == NO_TERM) {
            return NO_TERM;
        }
        Graph *graph = graph_at(parser, token);
        Function function = token_is(token, "*") ? FUNCTION_MULTIPLY : FUNCTION_DIVIDE;
        left = token_is(token, "@") ? algebra_matmul(graph, left, right, parser->error)
                                    : algebra_binary(graph, function, left, right, parser->error);
    }
    return left;
}

static TermId parse_sum(Parser *parser)
{
    TermId left = parse_product(parser);
    while (left != NO_TERM && (sees(parser, "+") || sees(parser, "-"))) {
        Token token = take(parser);
        TermId right = parse_product(parser);
        if (right == NO_TERM) {
            return NO_TERM;
        }
        Function function = token_is(token, "+") ? FUNCTION_ADD : FUNCTION_SUBTRACT;
        left = algebra_binary(graph_at(parser, token), function, left, right, parser->error);
    }
    return left;
}

static bool start(Parser *parser, const char *text, Origin origin)
{
    if (strlen(text) > EXPRESSION_SIZE_LIMIT) {
        error_at(parser->error, origin,
                 "the expression is past the limit of %d bytes; write it with arrays",
                 EXPRESSION_SIZE_LIMIT);
        return false;
    }
    parser->source = graph_add_source(parser->graph, text, origin);
    parser->token = token_read(parser->source->text);
    return true;
}

static bool expect_end(Parser *parser)
{
    return parser->token.kind == TOKEN_END ||
           fail_expecting(parser, "an operator", advice_after_value(parser));
}

TermId parse_expression(Graph *graph, const Scope *scope, const char *text, Origin origin,
                        Error *error)
{
    Parser parser = {.graph = graph, .scope = scope, .error = error};
    if (!start(&parser, text, origin)) {
        return NO_TERM;
    }
    TermId term = parse_sum(&parser);
    if (term == NO_TERM || !expect_end(&parser)) {
        source_blame(parser.source, graph->place.position, error);
        return NO_TERM;
    }
    return term;
}

/* Reads a relation and the side after it, which then replaces *left. */
static bool parse_comparison(Parser *parser, TermId *left, Comparisons *comparisons)
{
    Token token = take(parser);
    TermId right = parse_sum(parser);
    if (right == NO_TERM) {
        return false;
    }
    Graph *graph = graph_at(parser, token);
    if (comparisons->count == CHAIN_LIMIT) {
        return error_set(parser->error, "the chain is past the limit of %d comparisons; split it",
                         CHAIN_LIMIT);
    }
    bool is_reversed = token_is(token, ">=");
    TermId residual = algebra_binary(graph, FUNCTION_SUBTRACT, is_reversed ? right : *left,
                                     is_reversed ? *left : right, parser->error);
    if (!token_is(token, "==")) {
        residual = limit_lift_infinite(graph, residual, parser->error);
    }
    if (residual == NO_TERM) {
        return false;
    }
    if (!shape_broadcast(comparisons->shape, graph_shape(graph, residual), &comparisons->shape)) {
        return error_set(parser->error, "the shapes in the chain do not match: %s and %s; split it",
                         shape_describe(comparisons->shape).text,
                         shape_describe(graph_shape(graph, residual)).text);
    }
    comparisons->is_equality[comparisons->count] = token_is(token, "==");
    comparisons->residuals[comparisons->count++] = residual;
    *left = right;
    return shape_check_size(comparisons->shape, parser->error);
}

static bool parse_chain(Parser *parser, Comparisons *comparisons)
{
    TermId left = parse_sum(parser);
    if (left == NO_TERM) {
        return false;
    }
    if (!sees_relation(parser)) {
        return fail_expecting(parser, "`==`, `<=` or `>=`", advice_after_value(parser));
    }
    while (sees_relation(parser)) {
        if (!parse_comparison(parser, &left, comparisons)) {
            return false;
        }
    }
    for (size_t k = 0; k < comparisons->count; k++) {
        TermId *residual = &comparisons->residuals[k];
        View view = view_broadcast(graph_shape(parser->graph, *residual), comparisons->shape);
        *residual = algebra_view(parser->graph, *residual, comparisons->shape, view, parser->error);
        if (*residual == NO_TERM) {
            return false;
        }
    }
    return expect_end(parser);
}

bool parse_comparisons(Graph *graph, const Scope *scope, const char *text, Origin origin,
                       Comparisons *comparisons, Error *error)
{
    Parser parser = {.graph = graph, .scope = scope, .error = error};
    comparisons->shape = shape_scalar();
    comparisons->count = 0;
    return start(&parser, text, origin) &&
           (parse_chain(&parser, comparisons) ||
            source_blame(parser.source, graph->place.position, error));
}
