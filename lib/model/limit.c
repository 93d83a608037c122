#include "model/limit.h"

#include "base/memory.h"
#include "model/algebra.h"
#include "model/operation.h"

#include <stdlib.h>

/* An element of a side if an infinite parameter goes into it and no variable does, and else 0. */
static bool read_limit(Graph *graph, Element element, double *limit, Error *error)
{
    const Term *terms = graph->terms;
    element = operation_original(terms, element);
    const Term *term = &terms[element.term];
    *limit = 0;
    if (term->varies || !term->has_infinity) {
        return true;
    }
    const double *values =
        term->values != NULL ? term->values : graph_values(graph, element.term, error);
    if (values == NULL) {
        return false;
    }
    *limit = values[element.index];
    return true;
}

/* Adds the residual's size to the picks of the elements that always hold, and counts them. */
static bool pick(Graph *graph, TermId residual, uint32_t *picks, size_t *lifted, Error *error)
{
    const Term *term = &graph->terms[residual];
    size_t size = shape_size(term->shape);
    for (size_t i = 0; i < size; i++) {
        double lower = 0;
        double upper = 0;
        if (!read_limit(graph, operation_input(graph->terms, term, i, 0), &lower, error) ||
            !read_limit(graph, operation_input(graph->terms, term, i, 1), &upper, error)) {
            return false;
        }
        bool holds = (lower == -INFINITY || upper == INFINITY) && lower <= upper;
        picks[i] = (uint32_t)(holds ? size + i : i);
        *lifted += holds;
    }
    return true;
}

/* The residual's elements, and then as many of -1. */
static TermId beside_slack(Graph *graph, TermId residual, Error *error)
{
    if (graph->slack == NO_TERM) {
        graph->slack = graph_unique_constant(graph, shape_scalar(), &(const double){-1}, error);
    }
    Shape flat = shape_vector(shape_size(graph_shape(graph, residual)));
    TermId items[] = {algebra_view(graph, residual, flat, view_line(0, 1), error),
                      algebra_view(graph, graph->slack, flat, view_line(0, 0), error)};
    if (items[0] == NO_TERM || items[1] == NO_TERM) {
        return NO_TERM;
    }
    return algebra_list(graph, memory_clone(items, 2, sizeof *items), 2, error);
}

TermId limit_lift_infinite(Graph *graph, TermId residual, Error *error)
{
    if (residual == NO_TERM || !graph->terms[residual].has_infinity) {
        return residual;
    }
    Term term = {.kind = TERM_GATHER, .shape = graph_shape(graph, residual)};
    term.list_size = (uint32_t)shape_size(term.shape);
    term.list = memory_new(term.list_size, sizeof *term.list);
    size_t lifted = 0;
    bool ok = pick(graph, residual, term.list, &lifted, error);
    if (ok && lifted > 0 && (term.a = beside_slack(graph, residual, error)) != NO_TERM) {
        return graph_add(graph, term, error);
    }
    free(term.list);
    return ok && lifted == 0 ? residual : NO_TERM;
}

bool limit_is_lifted(const Graph *graph, TermId residual, size_t index)
{
    return operation_original(graph->terms, (Element){residual, index}).term == graph->slack;
}
