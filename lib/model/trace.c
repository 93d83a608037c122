#include "model/trace.h"

#include <stdio.h>
#include <string.h>

/* A value may come from the whole problem, by more paths than can be walked. Past either of these
 * the rest is taken to move if it varies. */
enum { MOST_VISITS = 10000, MOST_DEPTH = 100 };

typedef struct {
    const Term *terms;
    const Model *model;
    size_t visits;
} Tracer;

static void add_name(Trace *trace, const Term *terms, Element element)
{
    if (trace->largest.term == NO_TERM ||
        fabs(element_value(terms, element)) > fabs(element_value(terms, trace->largest))) {
        trace->largest = element;
    }
    for (size_t k = 0; k < trace->named_count; k++) {
        if (trace->named[k].term == element.term && trace->named[k].index == element.index) {
            return;
        }
    }
    if (trace->named_count < TRACE_NAMES) {
        trace->named[trace->named_count++] = element;
    } else {
        trace->has_more = true;
    }
}

static void merge(Trace *trace, const Term *terms, const Trace *part)
{
    for (size_t k = 0; k < part->named_count; k++) {
        add_name(trace, terms, part->named[k]);
    }
    if (part->largest.term != NO_TERM) {
        add_name(trace, terms, part->largest);
    }
    trace->has_more = trace->has_more || part->has_more;
    trace->can_move = trace->can_move || part->can_move;
    trace->has_fixed_variable = trace->has_fixed_variable || part->has_fixed_variable;
    trace->has_parameter = trace->has_parameter || part->has_parameter;
    if (trace->saturated.term == NO_TERM) {
        trace->saturated = part->saturated;
    }
}

static bool is_saturated(const Term *term, double value)
{
    switch (term->kind == TERM_FUNCTION ? term->function : FUNCTION_COUNT) {
    case FUNCTION_EXP:
    case FUNCTION_SOFTPLUS:
        return value == 0;
    case FUNCTION_EXPM1:
        return value == -1;
    case FUNCTION_SIGMOID:
        return value == 0 || value == 1;
    case FUNCTION_TANH:
    case FUNCTION_ERF:
        return fabs(value) == 1;
    default:
        return false;
    }
}

/* How many of the term's inputs in a row are the factors of one product. */
static size_t factor_count(const Term *term)
{
    bool is_product = term->kind == TERM_FUNCTION &&
                      (term->function == FUNCTION_MULTIPLY || term->function == FUNCTION_DIVIDE);
    return is_product || term->kind == TERM_PRODUCT ? 2 : 1;
}

static Trace visit(Tracer *tracer, Element element, unsigned depth);

static Trace visit_factors(Tracer *tracer, Element element, size_t first, unsigned depth)
{
    const Term *term = &tracer->terms[element.term];
    Trace trace = {0};
    for (size_t k = first; k < first + factor_count(term); k++) {
        Element input = operation_input(tracer->terms, term, element.index, k);
        Trace factor = visit(tracer, input, depth + 1);
        if (!factor.can_move && element_value(tracer->terms, input) == 0) {
            return factor;
        }
        merge(&trace, tracer->terms, &factor);
    }
    return trace;
}

static Trace visit(Tracer *tracer, Element element, unsigned depth)
{
    element = operation_original(tracer->terms, element);
    const Term *term = &tracer->terms[element.term];
    Trace trace = {.has_parameter = term->is_parameter};
    if (term->kind == TERM_VARIABLE) {
        size_t at = term->slot + element.index;
        trace.has_fixed_variable = tracer->model->lower[at] == tracer->model->upper[at];
        trace.can_move = !trace.has_fixed_variable;
    }
    if (term->kind == TERM_VARIABLE || term->is_parameter) {
        add_name(&trace, tracer->terms, element);
    }
    if (is_saturated(term, element_value(tracer->terms, element))) {
        trace.saturated = element;
    }
    for (size_t k = 0; k < operation_inputs_at(tracer->terms, element); k += factor_count(term)) {
        if (++tracer->visits > MOST_VISITS || depth > MOST_DEPTH) {
            trace.has_more = true;
            trace.can_move = term->varies;
            break;
        }
        Trace part = visit_factors(tracer, element, k, depth);
        merge(&trace, tracer->terms, &part);
    }
    return trace;
}

void trace_add(Trace *trace, const Tape *tape, const Model *model, Element element)
{
    Trace part = visit(&(Tracer){tape->graph.terms, model, 0}, element, 0);
    merge(trace, tape->graph.terms, &part);
}

TraceText trace_describe_one(const Tape *tape, Element named)
{
    const Term *term = &tape->graph.terms[named.term];
    TraceText out;
    snprintf(out.text, sizeof out.text, "%s`%.64s%s` is %.10g",
             term->is_parameter ? "parameter " : "", tape->graph.sources[term->place.source].text,
             shape_subscript(term->shape, named.index).text,
             element_value(tape->graph.terms, named));
    return out;
}

TraceText trace_describe(const Trace *trace, const Tape *tape)
{
    TraceText out = {""};
    for (size_t k = 0; k < trace->named_count; k++) {
        bool is_last = k + 1 == trace->named_count;
        const char *joint = is_last ? " and " : ", ";
        size_t used = strlen(out.text);
        snprintf(out.text + used, sizeof out.text - used, "%s%.140s%s", k == 0 ? ", where " : joint,
                 trace_describe_one(tape, trace->named[k]).text,
                 is_last && trace->has_more ? ", among others" : "");
    }
    return out;
}
