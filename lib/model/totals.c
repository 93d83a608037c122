#include "model/totals.h"

#include "base/memory.h"
#include "model/declaration.h"
#include "model/hidden.h"
#include "model/parser.h"
#include "model/token.h"

#include <stdlib.h>
#include <string.h>

bool totals_declare(PendingTotals *totals, Graph *graph, const char *name, const char *term,
                    Origin origin, Error *error)
{
    if (!declaration_check_name(name, error)) {
        return error_at(error, origin, "total `%.64s`: %s", name, error->text);
    }
    if (totals->count == TOTAL_COUNT_LIMIT) {
        return error_at(error, origin,
                        "the node has more than the limit of %d totals; make them one array",
                        TOTAL_COUNT_LIMIT);
    }
    graph_add_source(graph, term, origin);
    totals->items = memory_resize(totals->items, totals->count + 1, sizeof *totals->items);
    totals->items[totals->count++] =
        (PendingTotal){text_clone(name), NO_TERM, NO_TERM, graph->place};
    return true;
}

/* The next name of a value from `token` on, or the end: no function, keyword or `.T`. */
static Token next_value(Token token)
{
    for (bool follows_dot = false; token.kind != TOKEN_END; token = token_after(token)) {
        if (token.kind == TOKEN_NAME && !follows_dot && !token_is(token_after(token), "(") &&
            !token_is(token_after(token), "=")) {
            break;
        }
        follows_dot = token_is(token, ".");
    }
    return token;
}

static bool mentions(const char *expression, const char *name)
{
    Token token = next_value(token_read(expression));
    while (token.kind != TOKEN_END && !token_is(token, name)) {
        token = next_value(token_after(token));
    }
    return token.kind != TOKEN_END;
}

/* The total whose sum goes into the term, or NULL. */
static const PendingTotal *find_inner_total(const PendingTotals *totals, const Graph *graph,
                                            TermId term)
{
    bool *is_used = memory_new(graph->term_count, sizeof *is_used);
    is_used[term] = true;
    for (TermId id = term; id > NO_TERM; id--) {
        for (size_t k = 0; is_used[id] && k < term_operand_count(&graph->terms[id]); k++) {
            is_used[term_operand(&graph->terms[id], k)] = true;
        }
    }
    const PendingTotal *inner = NULL;
    for (size_t i = 0; i < totals->count; i++) {
        inner = is_used[totals->items[i].sum] ? &totals->items[i] : inner;
    }
    free(is_used);
    return inner;
}

static bool refuse_nesting(const PendingTotal *total, const char *inner, Origin origin,
                           Error *error)
{
    return error_at(error, origin,
                    "the term of total `%.64s` uses the total `%.64s`; a term is made of this "
                    "node's own values, so add a variable that equals the total, and use that",
                    total->name, inner);
}

static bool check_term(const PendingTotals *totals, const Graph *graph, const PendingTotal *total,
                       Origin origin, Error *error)
{
    const PendingTotal *inner = find_inner_total(totals, graph, total->term);
    if (inner != NULL) {
        return refuse_nesting(total, inner->name, origin, error);
    }
    Shape shape = graph_shape(graph, total->term);
    return (shape_size(shape) > 0 && shape_size(shape) <= TOTAL_SIZE_LIMIT) ||
           error_at(error, origin, "total `%.64s` is %s, but must have 1 to %d elements",
                    total->name, shape_describe(shape).text, TOTAL_SIZE_LIMIT);
}

static bool read_total(PendingTotals *totals, size_t index, Graph *graph, Scope *names,
                       Error *error)
{
    PendingTotal *total = &totals->items[index];
    const char *text = graph->sources[total->place.source].text;
    Origin origin = source_origin(&graph->sources[total->place.source]);
    for (size_t i = 0; i < totals->count; i++) {
        const char *other = totals->items[i].name;
        if (scope_find(names, other) == NULL && mentions(text, other)) {
            return refuse_nesting(total, other, origin, error);
        }
    }
    total->term = parse_expression(graph, names, text, origin, error);
    if (total->term == NO_TERM || !check_term(totals, graph, total, origin, error)) {
        return false;
    }
    graph_add_source(graph, total->name, origin);
    Term sum = {.kind = TERM_VARIABLE,
                .shape = graph_shape(graph, total->term),
                .views = {view_line(total_provisional_offset(index), 1)}};
    total->sum = graph_add(graph, sum, error);
    return (total->sum != NO_TERM || error_locate(error, origin)) &&
           scope_add(names, total->name, "total", total->sum, origin, error);
}

/* The first name in the text that is not known yet. Its size is 0 if there is none. */
static Token find_unknown(const Scope *names, const char *text)
{
    Token token = next_value(token_read(text));
    for (; token.kind != TOKEN_END; token = next_value(token_after(token))) {
        char name[VARIABLE_NAME_LIMIT + 1] = "";
        memcpy(name, token.text, token.size < sizeof name ? token.size : 0);
        if (!token_is(token, "pi") && scope_find(names, name) == NULL) {
            break;
        }
    }
    return token;
}

bool totals_read(PendingTotals *totals, Graph *graph, Scope *names, const char *let,
                 const char *expression, Error *error)
{
    for (size_t i = 0; i < totals->count; i++) {
        const PendingTotal *total = &totals->items[i];
        if (total->sum != NO_TERM || (let != NULL && !mentions(expression, total->name))) {
            continue;
        }
        const Source *source = &graph->sources[total->place.source];
        Token unknown = let != NULL ? find_unknown(names, source->text) : (Token){TOKEN_END, "", 0};
        if (unknown.kind != TOKEN_END) {
            return error_at(
                error, source_origin(source),
                "the `let` `%.64s` uses total `%.64s`, whose term uses `%.*s`, which is "
                "not defined before that; a term cannot depend on its own total, so "
                "break the cycle, or define that name first",
                let, total->name, (int)unknown.size, unknown.text);
        }
        if (!read_total(totals, i, graph, names, error)) {
            return false;
        }
    }
    return true;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const PendingTotal *)a)->name, ((const PendingTotal *)b)->name);
}

static bool blame(const Graph *graph, const PendingTotal *total, Error *error)
{
    return error_locate(error, source_origin(&graph->sources[total->place.source]));
}

bool totals_add_rows(PendingTotals *totals, Tape *tape, Model *model, Error *error)
{
    Graph *graph = &tape->graph;
    if (totals->count == 0) {
        return true;
    }
    qsort(totals->items, totals->count, sizeof *totals->items, compare_names);
    model->totals = memory_new(totals->count, sizeof *model->totals);
    for (size_t i = 0; i < totals->count; i++) {
        const PendingTotal *total = &totals->items[i];
        graph->terms[total->sum].views[0] = view_line(total_provisional_offset(i), 1);
        model->totals[model->total_count++] = (Total){.name = text_clone(total->name),
                                                      .shape = graph_shape(graph, total->term),
                                                      .row = model->row_count};
        graph->place = total->place;
        if (!hidden_add_rows(tape, model, total->name, total->term, error)) {
            return blame(graph, total, error);
        }
        tape->residuals[tape->residual_count - 1].is_equality = true;
    }
    return true;
}

bool totals_add_variables(const PendingTotals *totals, Tape *tape, Model *model, Error *error)
{
    Graph *graph = &tape->graph;
    for (size_t i = 0; i < totals->count; i++) {
        Total *total = &model->totals[i];
        if (total->need != 0 && (total->need | total->push) == PUSH_BOTH) {
            error_set(error,
                      "the term of total `%.64s` has a kink, which can be solved exactly only if "
                      "no node gains from a %s total, and this one may",
                      total->name, total->need == PUSH_DOWN ? "larger" : "smaller");
            return blame(graph, &totals->items[i], error);
        }
        total->variable = model->variable_count + model->hidden_variable_count;
        graph->terms[totals->items[i].sum].views[0] = view_line((ptrdiff_t)model->size, 1);
        if (!hidden_add_variable(tape, model, total->name, total->shape, error)) {
            return blame(graph, &totals->items[i], error);
        }
    }
    return true;
}

void totals_free(PendingTotals *totals)
{
    for (size_t i = 0; i < totals->count; i++) {
        free(totals->items[i].name);
    }
    free(totals->items);
}
