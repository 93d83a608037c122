#include "model/graph.h"

#include "base/memory.h"
#include "base/random.h"
#include "model/operation.h"

#include <stdlib.h>
#include <string.h>

void graph_init(Graph *graph)
{
    *graph = (Graph){.term_count = 1, .term_capacity = 1};
    graph->terms = memory_new(1, sizeof *graph->terms); /* NO_TERM */
}

void graph_free(Graph *graph)
{
    for (size_t id = 0; id < graph->term_count; id++) {
        free(graph->terms[id].list);
        if (graph->terms[id].owns_values) {
            free(graph->terms[id].values);
        }
    }
    for (size_t i = 0; i < graph->source_count; i++) {
        free(graph->sources[i].file);
        free(graph->sources[i].key);
        free(graph->sources[i].text);
    }
    free(graph->terms);
    free(graph->sources);
    table_free(&graph->known);
    *graph = (Graph){0};
}

const Source *graph_add_source(Graph *graph, const char *text, Origin origin)
{
    graph->sources = memory_grow(graph->sources, &graph->source_capacity, graph->source_count + 1,
                                 sizeof *graph->sources);
    graph->place = (Place){.source = (uint32_t)graph->source_count};
    Source *source = &graph->sources[graph->source_count++];
    *source = (Source){origin.file != NULL ? text_clone(origin.file) : NULL, origin.line,
                       origin.key != NULL ? text_clone(origin.key) : NULL, text_clone(text)};
    return source;
}

bool graph_reserve(Graph *graph, size_t doubles, Error *error)
{
    if (doubles > MODEL_MEMORY_LIMIT - graph->doubles_held) {
        return error_set(error,
                         "the problem needs more than the limit of %zu MiB of memory; use smaller "
                         "arrays, or split it among more nodes",
                         MODEL_MEMORY_LIMIT / 1024 / 1024 * sizeof(double));
    }
    graph->doubles_held += doubles;
    return true;
}

/* What tells terms apart, but for `list`. It has no padding, so it compares as bytes. */
typedef struct {
    uint64_t number; /* the bits of a scalar constant */
    uint32_t kind, function, a, b, rank, rows, columns, list_size, unused;
    Extents extents;
    View views[2];
} Identity;

static Identity identify(const Term *term)
{
    Identity identity = {
        .kind = term->kind,
        .function = term->function,
        .a = term->a,
        .b = term->b,
        .rank = term->shape.rank,
        .rows = (uint32_t)term->shape.rows,
        .columns = (uint32_t)term->shape.columns,
        .list_size = term->list_size,
        .extents = term->extents,
        .views = {term->views[0], term->views[1]},
    };
    if (term->kind == TERM_CONSTANT) {
        memcpy(&identity.number, term->values, sizeof identity.number);
    }
    return identity;
}

static bool is_twin(const Graph *graph, const Term *term, TermId id)
{
    Identity identity = identify(term);
    Identity other = identify(&graph->terms[id]);
    size_t list_bytes = term->list_size * sizeof *term->list;
    return memcmp(&identity, &other, sizeof identity) == 0 &&
           (list_bytes == 0 || memcmp(term->list, graph->terms[id].list, list_bytes) == 0);
}

static TermId find_twin(const Graph *graph, const Term *term, uint64_t *hash)
{
    Identity identity = identify(term);
    *hash = hash_bytes(hash_bytes(0, &identity, sizeof identity), term->list,
                       term->list_size * sizeof *term->list);
    TermId id = NO_TERM;
    for (size_t probe = 0; table_next(&graph->known, *hash, &probe, &id);) {
        if (is_twin(graph, term, id)) {
            return id;
        }
    }
    return NO_TERM;
}

static TermId append(Graph *graph, Term term, Error *error)
{
    if (graph->term_count > TERM_LIMIT) {
        error_set(error,
                  "the problem has more than the limit of %d operations; write it with arrays",
                  TERM_LIMIT);
        return NO_TERM;
    }
    term.place = graph->place;
    term.first_user = NO_TERM;
    term.varies = term.kind == TERM_VARIABLE;
    term.is_computed = !term_is_copy(&term) && term_operand_count(&term) > 0;
    for (size_t k = 0; k < term_operand_count(&term); k++) {
        const Term *operand = &graph->terms[term_operand(&term, k)];
        term.varies = term.varies || operand->varies;
        term.is_computed = term.is_computed || operand->is_computed;
        term.has_infinity = term.has_infinity || operand->has_infinity;
    }
    graph->terms = memory_grow(graph->terms, &graph->term_capacity, graph->term_count + 1,
                               sizeof *graph->terms);
    graph->terms[graph->term_count] = term;
    return (TermId)graph->term_count++;
}

/* Most terms have one user. That is noted beside them, which keeps it out of the hash table. */
static TermId find_or_append(Graph *graph, const Term *term, Error *error)
{
    TermId youngest = term->a > term->b ? term->a : term->b;
    TermId id = graph->terms[youngest].first_user;
    if (youngest != NO_TERM && id == NO_TERM) {
        id = append(graph, *term, error);
        graph->terms[youngest].first_user = id;
        return id;
    }
    if (id != NO_TERM && is_twin(graph, term, id)) {
        return id;
    }
    uint64_t hash = 0;
    id = find_twin(graph, term, &hash);
    if (id == NO_TERM && (id = append(graph, *term, error)) != NO_TERM) {
        table_insert(&graph->known, hash, id);
    }
    return id;
}

TermId graph_add(Graph *graph, Term term, Error *error)
{
    size_t count = graph->term_count;
    TermId id = shape_check_size(term.shape, error) ? find_or_append(graph, &term, error) : NO_TERM;
    if (graph->term_count == count) {
        free(term.list);
    }
    return id;
}

static TermId add_constant(Graph *graph, Shape shape, const double *values, bool is_unique,
                           Error *error)
{
    if (!shape_check_size(shape, error) || !graph_reserve(graph, shape_size(shape), error)) {
        return NO_TERM;
    }
    Term term = {.kind = TERM_CONSTANT, .shape = shape, .owns_values = true};
    term.values = memory_clone(values, shape_size(shape), sizeof *values);
    term.is_nonnegative = true;
    for (size_t i = 0; i < shape_size(shape); i++) {
        term.is_nonnegative = term.is_nonnegative && values[i] >= 0;
        term.has_infinity = term.has_infinity || isinf(values[i]);
    }
    TermId id = is_unique ? append(graph, term, error) : graph_add(graph, term, error);
    if (id == NO_TERM || graph->terms[id].values != term.values) {
        free(term.values);
    }
    return id;
}

TermId graph_constant(Graph *graph, Shape shape, const double *values, Error *error)
{
    return add_constant(graph, shape, values, shape.rank > 0, error);
}

TermId graph_unique_constant(Graph *graph, Shape shape, const double *values, Error *error)
{
    return add_constant(graph, shape, values, true, error);
}

static bool fold(Graph *graph, Term *term, Error *error)
{
    if (term_is_alias(term)) {
        term->values = graph->terms[term->a].values + term->views[0].offset;
        return true;
    }
    if (!graph_reserve(graph, shape_size(term->shape), error)) {
        return false;
    }
    term->values = memory_new(shape_size(term->shape), sizeof *term->values);
    term->owns_values = true;
    operation_forward(graph->terms, term, term_elements(term));
    return true;
}

const double *graph_values(Graph *graph, TermId id, Error *error)
{
    /* A stack of our own, as a chain of terms can be far deeper than the call stack. */
    size_t capacity = 1;
    size_t count = 1;
    TermId *pending = memory_clone(&id, 1, sizeof id);
    while (count > 0) {
        Term *term = &graph->terms[pending[count - 1]];
        if (term->values != NULL) {
            count--;
            continue;
        }
        size_t count_before = count;
        pending = memory_grow(pending, &capacity, count + term_operand_count(term), sizeof id);
        for (size_t k = 0; k < term_operand_count(term); k++) {
            if (graph->terms[term_operand(term, k)].values == NULL) {
                pending[count++] = term_operand(term, k);
            }
        }
        if (count == count_before && !fold(graph, term, error)) {
            break;
        }
    }
    free(pending);
    return graph->terms[id].values;
}
