#include "model/builtin.h"

#include "base/suggest.h"
#include "model/algebra.h"
#include "model/arrange.h"
#include "model/subscript.h"

#include <string.h>

typedef struct {
    const char *name;
    size_t arguments;
    TermId (*reduce)(Graph *, TermId, Axis, Error *); /* for those that take `axis=` */
} ArrayFunction;

static const ArrayFunction array_functions[] = {
    {"sum", 1, algebra_sum},
    {"mean", 1, algebra_mean},
    {"norm", 1, algebra_norm},
    {"max", 1, algebra_max},
    {"min", 1, algebra_min},
    {"sumsq", 1, NULL},
    {"prod", 1, NULL},
    {"dot", 2, NULL},
    {"len", 1, NULL},
    {"cumsum", 1, arrange_cumsum},
    {"logsumexp", 1, arrange_logsumexp},
    {"concatenate", 1, NULL},
    {"reshape", 2, NULL},
    {"group_sum", 2, NULL},
};

static const struct {
    const char *names; /* each between spaces */
    const char *advice;
} refusals[] = {
    {" fabs absolute ", "is written `abs`"},
    {" fmax ", "is written `maximum`"},
    {" fmin ", "is written `minimum`"},
    {" amax ", "is written `max`"},
    {" amin ", "is written `min`"},
    {" relu pos ", "is written `maximum(0, x)`"},
    {" norm1 ", "is written `sum(abs(x))`"},
    {" sign floor ceil round where ",
     "jumps, and the solver needs smooth functions; `sigmoid(k*x)` "
     "with a large k is a smooth step"},
    {" pow power ", "is written `a^b`"},
    {" ln ", "is written `log`"},
    {" log2 log10 ", "is not built in; divide `log(x)` by the `log` of the base"},
    {" arcsin arccos arctan arctan2 ", "is written with `a` for `arc`, as in `asin`"},
    {" length size numel ", "is written `len`, which counts along the first axis"},
    {" gammaln loggamma ", "is written `lgamma`"},
    {" logaddexp ", "is written `logsumexp([a, b], axis=0)`"},
    {" hstack vstack append ", "is written `concatenate([a, b])`, which also takes an `axis`"},
    {" transpose ", "is written `A.T`"},
};

static const ArrayFunction *find_array_function(const char *name)
{
    for (size_t i = 0; i < sizeof array_functions / sizeof *array_functions; i++) {
        if (strcmp(array_functions[i].name, name) == 0) {
            return &array_functions[i];
        }
    }
    return NULL;
}

static bool is_called_by_name(Function function)
{
    return (function >= FUNCTION_MAXIMUM && function <= FUNCTION_ATAN2) ||
           (function >= FUNCTION_SQRT && function <= FUNCTION_XLOGY);
}

/* FUNCTION_COUNT if there is none. */
static Function find_elementwise(const char *name)
{
    Function function = FUNCTION_ADD;
    while (function < FUNCTION_COUNT &&
           !(is_called_by_name(function) && strcmp(function_name(function), name) == 0)) {
        function++;
    }
    return function;
}

static bool is_function(const char *name)
{
    return find_elementwise(name) != FUNCTION_COUNT || find_array_function(name) != NULL;
}

static const char *find_advice(const char *name)
{
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++) {
        for (const char *at = refusals[i].names; (at = strstr(at, name)) != NULL; at++) {
            if (at[-1] == ' ' && at[strlen(name)] == ' ') {
                return refusals[i].advice;
            }
        }
    }
    return NULL;
}

bool builtin_check_function(const Scope *scope, const char *name, Error *error)
{
    if (is_function(name)) {
        return true;
    }
    const Binding *binding = scope_find(scope, name);
    if (binding != NULL) {
        return error_set(error, "`%s` is a %s, not a function; multiply with * or index with [ ]",
                         name, binding->role);
    }
    if (find_advice(name) != NULL) {
        return error_set(error, "`%s` %s", name, find_advice(name));
    }
    Suggestion suggestion = {.typed = name};
    for (Function function = FUNCTION_ADD; function < FUNCTION_COUNT; function++) {
        if (is_called_by_name(function)) {
            suggestion_offer(&suggestion, function_name(function));
        }
    }
    for (size_t i = 0; i < sizeof array_functions / sizeof *array_functions; i++) {
        suggestion_offer(&suggestion, array_functions[i].name);
    }
    if (suggestion.best != NULL) {
        return error_set(error, "unknown function `%s`; did you mean `%s`?", name, suggestion.best);
    }
    return error_set(error, "unknown function `%s`", name);
}

static bool read_axis(Graph *graph, const Call *call, Axis *axis, Error *error)
{
    *axis = AXIS_ALL;
    double number = 0;
    if (call->axis == NO_TERM) {
        return true;
    }
    if (!subscript_whole_number(graph, call->axis, "an axis", &number, error)) {
        return false;
    }
    Shape shape = graph_shape(graph, call->arguments[0]);
    double axes = shape.rank == 2 ? 2 : 1;
    if (number < -axes || number >= axes) {
        return error_set(error, "%s has no axis %g; axes count from 0", shape_describe(shape).text,
                         number);
    }
    if (shape.rank == 2) {
        *axis = fabs(number) == 1 ? AXIS_1 : AXIS_0;
    }
    return true;
}

static bool check_arguments(const Call *call, size_t wanted, bool takes_axis, Error *error)
{
    if (call->count != wanted) {
        return error_set(error, "`%s` takes %s, not %zu%s", call->name,
                         wanted == 1 ? "one argument" : "two arguments", call->count,
                         takes_axis ? "; an axis is written `axis=0`, and several values `[a, b]`"
                                    : "");
    }
    if (call->axis != NO_TERM && !takes_axis) {
        return error_set(error,
                         "`%s` takes no axis; only `sum`, `mean`, `norm`, `max`, `min`, `cumsum`, "
                         "`logsumexp` and `concatenate` do",
                         call->name);
    }
    return true;
}

static bool check_threshold(Graph *graph, TermId delta, Error *error)
{
    if (graph->terms[delta].varies) {
        return error_set(error, "the second argument of `huber` cannot depend on a variable; use a "
                                "number or a parameter");
    }
    const double *values = graph_values(graph, delta, error);
    for (size_t i = 0; values != NULL && i < shape_size(graph_shape(graph, delta)); i++) {
        if (!(values[i] >= 0)) {
            return error_set(error,
                             "the second argument of `huber` is %.15g, but cannot be negative",
                             values[i]);
        }
    }
    return values != NULL;
}

static TermId length_of(Graph *graph, TermId a, Error *error)
{
    Shape shape = graph_shape(graph, a);
    if (shape.rank == 0) {
        error_set(error, "`len` takes a vector or a matrix, but this is one number");
        return NO_TERM;
    }
    return algebra_number(graph, (double)shape.rows, error);
}

static TermId concatenate(Graph *graph, const Call *call, Error *error)
{
    if (call->item_count == 0 || call->count != 1) {
        error_set(error, "`concatenate` takes one list of arrays, as in `concatenate([a, b])`");
        return NO_TERM;
    }
    Axis axis = AXIS_ALL;
    return read_axis(graph, call, &axis, error)
               ? arrange_concatenate(graph, call->items, call->item_count, axis, error)
               : NO_TERM;
}

TermId builtin_call(Graph *graph, const Call *call, Error *error)
{
    if (strcmp(call->name, "concatenate") == 0) {
        return concatenate(graph, call, error);
    }
    TermId a = call->arguments[0];
    TermId b = call->arguments[1];
    const ArrayFunction *array = find_array_function(call->name);
    if (array == NULL) {
        Function function = find_elementwise(call->name);
        if (!check_arguments(call, function_is_binary(function) ? 2 : 1, false, error) ||
            (function == FUNCTION_HUBER && !check_threshold(graph, b, error))) {
            return NO_TERM;
        }
        return function_is_binary(function) ? algebra_binary(graph, function, a, b, error)
                                            : algebra_unary(graph, function, a, error);
    }
    Axis axis = AXIS_ALL;
    if (!check_arguments(call, array->arguments, array->reduce != NULL, error) ||
        !read_axis(graph, call, &axis, error)) {
        return NO_TERM;
    }
    if (array->reduce != NULL) {
        return array->reduce(graph, a, axis, error);
    }
    if (strcmp(call->name, "len") == 0) {
        return length_of(graph, a, error);
    }
    if (strcmp(call->name, "reshape") == 0) {
        return arrange_reshape(graph, a, b, error);
    }
    if (strcmp(call->name, "group_sum") == 0) {
        return arrange_group_sum(graph, a, b, error);
    }
    if (strcmp(call->name, "dot") == 0) {
        return algebra_dot(graph, a, b, error);
    }
    return strcmp(call->name, "prod") == 0 ? algebra_prod(graph, a, error)
                                           : algebra_sumsq(graph, a, AXIS_ALL, error);
}

TermId builtin_resolve(Graph *graph, const Scope *scope, const char *name, Error *error)
{
    const Binding *binding = scope_find(scope, name);
    if (binding != NULL) {
        return binding->term;
    }
    if (strcmp(name, "pi") == 0) {
        return algebra_number(graph, M_PI, error);
    }
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < scope->count; i++) {
        suggestion_offer(&suggestion, scope->bindings[i].name);
    }
    suggestion_offer(&suggestion, "pi");
    if (is_function(name)) {
        error_set(error, "`%s` is a function; write `%s(...)`", name, name);
    } else if (strcmp(name, "np") == 0 || strcmp(name, "numpy") == 0 || strcmp(name, "math") == 0) {
        error_set(error, "unknown name `%s`; functions need no prefix", name);
    } else if (suggestion.best != NULL) {
        error_set(error, "unknown name `%s`; did you mean `%s`?", name, suggestion.best);
    } else {
        error_set(
            error,
            "unknown name `%s`; declare it under `variables`, `parameters` or an earlier `let`",
            name);
    }
    return NO_TERM;
}
