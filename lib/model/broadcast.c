#include "model/broadcast.h"

#include "base/memory.h"

#include <stdlib.h>

static bool is_column(Shape shape)
{
    return shape.rank == 2 && shape.columns == 1 && shape.rows > 1;
}

static void describe(const Graph *graph, const Term *term, TermId table, Error *warning)
{
    const char *name = graph->sources[graph->terms[table].place.source].text;
    const Source *source = &graph->sources[term->place.source];
    size_t n = term->shape.rows;
    error_at(warning, source_origin(source),
             "in `%s`, a vector against the one-column matrix `%.64s` makes a %zu by %zu matrix; "
             "to pair their elements, read the table with `column`, or write `%.64s[:, 0]`",
             source_excerpt(source, term->place.position).text, name, n, n, name);
}

bool broadcast_find_slip(const Graph *graph, Error *warning)
{
    /* By term: the parameter that made it a column. One built with `.T` is meant as it is. */
    TermId *tables = memory_new(graph->term_count, sizeof *tables);
    bool is_found = false;
    for (TermId id = 1; !is_found && id < graph->term_count; id++) {
        const Term *term = &graph->terms[id];
        TermId table = tables[term->a] != NO_TERM ? tables[term->a] : tables[term->b];
        if (is_column(term->shape)) {
            tables[id] = term->is_parameter ? id : table;
        } else if (term->kind == TERM_FUNCTION && table != NO_TERM) {
            Shape other = graph_shape(graph, tables[term->a] != NO_TERM ? term->b : term->a);
            is_found = other.rank == 1 && other.rows == term->shape.rows;
        }
        if (is_found) {
            describe(graph, term, table, warning);
        }
    }
    free(tables);
    return is_found;
}
