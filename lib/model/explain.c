#include "model/explain.h"

#include "model/fault.h"
#include "model/rounding.h"
#include "model/trace.h"

#include <stdio.h>
#include <string.h>

enum { USUAL_DIGITS = 10 };

typedef enum {
    CAUSE_OVERFLOW,
    CAUSE_ROUNDING,   /* the argument is outside the domain by no more than that */
    CAUSE_SATURATION, /* the argument was rounded onto the edge */
    CAUSE_EDGE,       /* the value is defined there, and a derivative is not */
    CAUSE_DOMAIN,
} Cause;

typedef struct {
    Cause cause;
    const char *need; /* what would keep the operation within its domain */
    Trace trace;      /* of the inputs that are to blame */
} Diagnosis;

/* The input of a function that must stay within a domain, and the edge that is nearest to it. */
typedef struct {
    const char *need; /* NULL if the function is smooth at these arguments, however large */
    size_t input;
    double edge;
} Domain;

static Domain domain_of(Function function, double a, double b)
{
    switch (function) {
    case FUNCTION_LOG:
    case FUNCTION_SQRT:
    case FUNCTION_LENGTH:
        return (Domain){a <= 0 ? "its argument above 0" : NULL, 0, 0};
    case FUNCTION_ASIN:
    case FUNCTION_ACOS:
    case FUNCTION_ATANH:
        return (Domain){fabs(a) >= 1 ? "its argument between -1 and 1" : NULL, 0, copysign(1, a)};
    case FUNCTION_LOG1P:
        return (Domain){a <= -1 ? "its argument above -1" : NULL, 0, -1};
    case FUNCTION_LGAMMA:
        return (Domain){a <= 0 ? "its argument above 0" : NULL, 0, 0};
    case FUNCTION_XLOGY:
        return (Domain){b <= 0 ? "its second argument above 0" : NULL, 1, 0};
    case FUNCTION_ACOSH:
        return (Domain){a <= 1 ? "its argument above 1" : NULL, 0, 1};
    case FUNCTION_DIVIDE:
        return (Domain){b == 0 ? "the divisor away from 0" : NULL, 1, 0};
    case FUNCTION_POWER:
        return (Domain){a == 0 || (a < 0 && !isinf(pow(a, b))) ? "the base above 0" : NULL, 0, 0};
    case FUNCTION_SIGNED_POWER:
        return (Domain){a == 0 ? "the base away from 0" : NULL, 0, 0};
    case FUNCTION_ATAN2:
        return (Domain){a == 0 && b == 0 ? "one argument away from 0" : NULL, 0, 0};
    default:
        return (Domain){0};
    }
}

static Element input_of(const Term *terms, Element element, size_t k)
{
    return operation_input(terms, &terms[element.term], element.index, k);
}

/* The one function that hides an argument is the square. */
static double second_argument(const Term *terms, Element element)
{
    return terms[element.term].b != NO_TERM ? element_value(terms, input_of(terms, element, 1)) : 2;
}

/* Data and starts may come out of another program's sums, of which the tape knows nothing. So what
 * would be lost beside 1 counts as rounding too. */
static bool is_within_rounding(Tape *tape, Element input, double distance)
{
    rounding_propagate(tape);
    Slot slot = tape->graph.terms[input.term].slot + (Slot)input.index;
    return distance <= larger(rounding_of_slot(tape, slot), DBL_EPSILON);
}

static Diagnosis diagnose(Tape *tape, const Model *model, Fault fault)
{
    const Term *terms = tape->graph.terms;
    const Term *term = &terms[fault.element.term];
    Domain domain = {0};
    if (term->kind == TERM_FUNCTION) {
        domain = domain_of(term->function, element_value(terms, input_of(terms, fault.element, 0)),
                           second_argument(terms, fault.element));
    }
    Diagnosis diagnosis = {.cause = CAUSE_OVERFLOW, .need = domain.need};
    if (domain.need == NULL) {
        trace_add(&diagnosis.trace, tape, model, fault.element);
        return diagnosis;
    }
    Element input = input_of(terms, fault.element, domain.input);
    double distance = fabs(element_value(terms, input) - domain.edge);
    trace_add(&diagnosis.trace, tape, model, input);
    if (distance > 0) {
        diagnosis.cause = is_within_rounding(tape, input, distance) ? CAUSE_ROUNDING : CAUSE_DOMAIN;
    } else if (diagnosis.trace.saturated.term != NO_TERM) {
        diagnosis.cause = CAUSE_SATURATION;
    } else {
        diagnosis.cause = fault.kind == FAULT_VALUE ? CAUSE_DOMAIN : CAUSE_EDGE;
    }
    return diagnosis;
}

typedef struct {
    char text[128];
} Phrase;

/* "log(-1)" or "1 / 0". */
static Phrase describe_function(const Term *terms, Element element)
{
    Phrase phrase;
    Function function = terms[element.term].function;
    const char *name = function_name(function == FUNCTION_LENGTH ? FUNCTION_SQRT : function);
    double a = element_value(terms, input_of(terms, element, 0));
    double b = second_argument(terms, element);
    /* Just past the edge at 1, the usual digits would show a number within the domain. */
    int digits = fabs(fabs(a) - 1) < pow(10, 1 - USUAL_DIGITS) ? DBL_DECIMAL_DIG : USUAL_DIGITS;
    if (function == FUNCTION_ATAN2 || function == FUNCTION_SIGNED_POWER ||
        function >= FUNCTION_XLOGY) {
        snprintf(phrase.text, sizeof phrase.text, "%s(%.10g, %.10g)", name, a, b);
    } else if (strcmp(name, "^") == 0) {
        snprintf(phrase.text, sizeof phrase.text, a < 0 ? "(%.10g)^%.10g" : "%.10g^%.10g", a, b);
    } else if (function_is_binary(function)) {
        snprintf(phrase.text, sizeof phrase.text, "%.10g %s %.10g", a, name, b);
    } else {
        snprintf(phrase.text, sizeof phrase.text, "%s(%.*g)", name, digits, a);
    }
    return phrase;
}

static Phrase describe(const Term *terms, Element element)
{
    switch (terms[element.term].kind) {
    case TERM_FUNCTION:
        return describe_function(terms, element);
    case TERM_PRODUCT:
        return (Phrase){"a sum of products"};
    default:
        return (Phrase){"a sum"};
    }
}

/* For what no start can change. */
static const char *remedy_for_constant(const Trace *trace)
{
    if (trace->has_fixed_variable) {
        return "equal bounds fix it there, so change them or leave that term out";
    }
    return trace->has_parameter ? "no variable can change that, so correct the data or leave that "
                                  "element out"
                                : "no variable can change that, so correct the expression";
}

static const char *remedy_for_overflow(const Trace *trace)
{
    return trace->can_move ? "start nearer the answer, bound the variables, or choose units that "
                             "keep the numbers moderate"
                           : "choose units that keep the numbers moderate, or correct the data";
}

static void advise(const Tape *tape, const Diagnosis *diagnosis, Error *advice)
{
    const Term *terms = tape->graph.terms;
    const Trace *trace = &diagnosis->trace;
    if (diagnosis->cause == CAUSE_OVERFLOW) {
        error_set(advice, "%s", remedy_for_overflow(trace));
    } else if (diagnosis->cause == CAUSE_ROUNDING) {
        error_set(
            advice,
            "it is outside the domain by no more than rounding, so keep %s by a small margin, "
            "such as 1e-12",
            diagnosis->need);
    } else if (diagnosis->cause == CAUSE_SATURATION) {
        error_set(
            advice,
            "%s was rounded to %g, so keep its argument moderate, or write the two as one, as "
            "`-softplus(-z)` for `log(sigmoid(z))`",
            describe(terms, trace->saturated).text, element_value(terms, trace->saturated));
    } else if (!trace->can_move) {
        error_set(advice, "%s", remedy_for_constant(trace));
    } else if (diagnosis->cause == CAUSE_EDGE) {
        error_set(advice,
                  "the value is defined there, so keep %s by a small margin, in the start and the "
                  "bounds or in the expression",
                  diagnosis->need);
    } else {
        error_set(advice, "give a start and bounds that keep %s%s", diagnosis->need,
                  trace->has_parameter ? ", or correct the data" : "");
    }
}

static void explain_operation(Tape *tape, const Model *model, Fault fault, Error *error)
{
    const Term *terms = tape->graph.terms;
    const Source *source = &tape->graph.sources[fault.place.source];
    Diagnosis diagnosis = diagnose(tape, model, fault);
    const char *verb = isnan(fault.value) ? "is undefined" : "is infinite";
    if (diagnosis.cause == CAUSE_OVERFLOW) {
        verb = "overflows";
        if (diagnosis.trace.has_more) {
            diagnosis.trace.named[0] = diagnosis.trace.largest;
            diagnosis.trace.named_count = diagnosis.trace.largest.term != NO_TERM;
        }
    }
    const char *subject = fault.kind == FAULT_DERIVATIVE ? "the derivative of " : "";
    Shape shape = terms[fault.element.term].shape;
    bool is_array = shape_size(shape) > 1;
    Error advice;
    advise(tape, &diagnosis, &advice);
    error_at(error, source_origin(source), "%s%s in `%s` %s%s%s%s; %s",
             fault.kind == FAULT_SECOND_DERIVATIVE ? "the second derivative of " : subject,
             describe(terms, fault.element).text, source_excerpt(source, fault.place.position).text,
             verb, is_array ? " at element " : "",
             is_array ? shape_subscript(shape, fault.element.index).text : "",
             trace_describe(&diagnosis.trace, tape).text, advice.text);
}

/* For a parameter or a variable that is itself not finite. */
static void explain_input(const Tape *tape, Fault fault, Error *error)
{
    const Source *source = &tape->graph.sources[fault.place.source];
    const char *remedy = "a step overflowed, so bound the variable or choose larger units for it";
    if (fault.kind == FAULT_LIMIT) {
        remedy = "no finite value meets that, so correct the data: only inf above and -inf below "
                 "an inequality mean no limit";
    } else if (tape->graph.terms[fault.element.term].is_parameter) {
        remedy = "only a side of an inequality that has no variables may be infinite, so put it "
                 "there or give it a finite value";
    }
    error_at(error, source_origin(source), "%s in `%s`; %s",
             trace_describe_one(tape, fault.element).text,
             source_excerpt(source, fault.place.position).text, remedy);
}

void explain_tape(Tape *tape, const Model *model, Error *error)
{
    tape_store_all(tape);
    Fault fault = fault_find(tape, model);
    const Term *term = &tape->graph.terms[fault.element.term];
    if (fault.kind == FAULT_NONE) {
        error_set(error, "a derivative overflowed, though each operation has a finite one; rescale "
                         "the variables or bound them");
    } else if (term->kind == TERM_VARIABLE || term->kind == TERM_CONSTANT) {
        explain_input(tape, fault, error);
    } else {
        explain_operation(tape, model, fault, error);
    }
}

/* A search that is cut short at an edge ends much nearer to it than these. */
static const double NEAR_OVERFLOW = 1e300;
static const double NEAR_UNIT_EDGE = 1e-8;

/* The state and the remedy, or NULL if the element is clear of any edge. */
static const char *edge_of(const Term *terms, Element element)
{
    switch (terms[element.term].function) {
    case FUNCTION_EXP:
    case FUNCTION_EXPM1:
    case FUNCTION_SINH:
    case FUNCTION_COSH:
    case FUNCTION_POWER:
        return fabs(element_value(terms, element)) > NEAR_OVERFLOW
                   ? "is about to overflow; choose other units, or write it without the large "
                     "value, as `a + softplus(b - a)` for `log(exp(a) + exp(b))`"
                   : NULL;
    case FUNCTION_ASIN:
    case FUNCTION_ACOS:
        return 1 - fabs(element_value(terms, input_of(terms, element, 0))) < NEAR_UNIT_EDGE
                   ? "is at the edge of its domain, where its slope is infinite; keep a margin, or "
                     "work with its argument, as `2*(1 - c)` for `acos(c)^2` near 0"
                   : NULL;
    default:
        return NULL;
    }
}

bool explain_edge(Tape *tape, const Model *model, Error *remark)
{
    tape_store_all(tape);
    const Term *terms = tape->graph.terms;
    for (TermId id = 1; id < tape->graph.term_count; id++) {
        const Term *term = &terms[id];
        bool is_function = term_is_step(term) && term->kind == TERM_FUNCTION;
        for (Element at = {id, 0}; is_function && at.index < shape_size(term->shape); at.index++) {
            const char *edge = edge_of(terms, at);
            Trace trace = {0};
            if (edge != NULL) {
                trace_add(&trace, tape, model, at);
            }
            if (trace.can_move) {
                const Source *source = &tape->graph.sources[term->place.source];
                error_at(remark, source_origin(source), "%s in `%s` %s", describe(terms, at).text,
                         source_excerpt(source, term->place.position).text, edge);
                return true;
            }
        }
    }
    return false;
}
