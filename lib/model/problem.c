#include "model/problem.h"

#include "base/memory.h"
#include "base/random.h"
#include "model/algebra.h"
#include "model/broadcast.h"
#include "model/declaration.h"
#include "model/hidden.h"
#include "model/kink.h"
#include "model/limit.h"
#include "model/parser.h"
#include "model/signature.h"
#include "model/tape_model.h"
#include "model/totals.h"

#include <stdlib.h>

/* Nothing of the size of x is allocated until the whole problem is known to be within the limits.
 */
struct Problem {
    Model *model;
    Tape tape;
    Scope names;
    Scope constraint_names;
    VariableDeclaration *declarations; /* one for each of the model's variables */
    size_t declaration_capacity;
    size_t variable_capacity;
    size_t constraint_capacity;
    PendingTotals totals;
    Signatures signatures;
};

Problem *problem_new(void)
{
    Problem *problem = memory_new(1, sizeof *problem);
    problem->model = memory_new(1, sizeof *problem->model);
    graph_init(&problem->tape.graph);
    Error unused;
    problem_set_objective(problem, "0", false, (Origin){0}, &unused);
    return problem;
}

static void free_declarations(Problem *problem)
{
    for (size_t i = 0; i < problem->model->variable_count; i++) {
        declaration_free(&problem->declarations[i]);
    }
    free(problem->declarations);
}

void problem_free(Problem *problem)
{
    if (problem == NULL) {
        return;
    }
    if (problem->model != NULL) {
        free_declarations(problem);
        model_free(problem->model);
    }
    tape_free(&problem->tape);
    totals_free(&problem->totals);
    free(problem->signatures.hashes);
    scope_free(&problem->names);
    scope_free(&problem->constraint_names);
    free(problem);
}

static void add_to_fingerprint(Problem *problem, const char *role, const char *text)
{
    problem->model->fingerprint = hash_text(hash_text(problem->model->fingerprint, role), text);
}

static bool blame_declaration(const char *role, const char *name, Origin origin, Error *error)
{
    return error_at(error, origin, "%s `%.64s`: %s", role, name, error->text);
}

bool problem_add_variable(Problem *problem, const VariableDeclaration *variable, Origin origin,
                          Error *error)
{
    Model *model = problem->model;
    Graph *graph = &problem->tape.graph;
    TermId id = NO_TERM;
    if (declaration_check_name(variable->name, error) &&
        declaration_check_variable(variable, error) &&
        graph_reserve(graph, DOUBLES_PER_VARIABLE * shape_size(variable->shape), error)) {
        graph_add_source(graph, variable->name, origin);
        View view = view_line((ptrdiff_t)model->size, 1);
        id = graph_add(
            graph, (Term){.kind = TERM_VARIABLE, .shape = variable->shape, .views = {view}}, error);
    }
    if (id == NO_TERM) {
        return blame_declaration("variable", variable->name, origin, error);
    }
    if (!scope_add(&problem->names, variable->name, "variable", id, origin, error)) {
        return false;
    }
    size_t i = model->variable_count++;
    model->variables =
        memory_grow(model->variables, &problem->variable_capacity, i + 1, sizeof *model->variables);
    model->variables[i] = declaration_variable(variable, model->size);
    problem->declarations = memory_grow(problem->declarations, &problem->declaration_capacity,
                                        i + 1, sizeof *problem->declarations);
    problem->declarations[i] = declaration_clone(variable);
    model->size += shape_size(variable->shape);
    model->fingerprint = declaration_hash_variable(model->fingerprint, variable);
    return true;
}

bool problem_set_scale(Problem *problem, const char *name, const double *scale, Error *error)
{
    Model *model = problem->model;
    const Variable *variable = declaration_accept_scale(model, name, scale, error);
    if (variable != NULL) {
        Array *kept = &problem->declarations[variable - model->variables].scale;
        free((void *)kept->values);
        *kept = (Array){variable->shape, vector_clone(scale, shape_size(variable->shape))};
    }
    return variable != NULL;
}

bool problem_add_parameter(Problem *problem, const char *name, Array value, Origin origin,
                           Error *error)
{
    TermId id = NO_TERM;
    if (declaration_check_name(name, error) && declaration_check_parameter(value, error)) {
        graph_add_source(&problem->tape.graph, name, origin);
        id = graph_unique_constant(&problem->tape.graph, value.shape, value.values, error);
    }
    if (id == NO_TERM) {
        return blame_declaration("parameter", name, origin, error);
    }
    problem->tape.graph.terms[id].is_parameter = true;
    add_to_fingerprint(problem, "parameter", name);
    problem->model->fingerprint = declaration_hash_array(problem->model->fingerprint, value);
    return scope_add(&problem->names, name, "parameter", id, origin, error);
}

bool problem_add_total(Problem *problem, const char *name, const char *term, Origin origin,
                       Error *error)
{
    add_to_fingerprint(problem, "total", name);
    add_to_fingerprint(problem, name, term);
    return totals_declare(&problem->totals, &problem->tape.graph, name, term, origin, error);
}

static bool read_totals(Problem *problem, const char *let, const char *expression, Error *error)
{
    return totals_read(&problem->totals, &problem->tape.graph, &problem->names, let, expression,
                       error);
}

bool problem_add_let(Problem *problem, const char *name, const char *expression, Origin origin,
                     Error *error)
{
    if (!declaration_check_name(name, error)) {
        return blame_declaration("let", name, origin, error);
    }
    if (!read_totals(problem, name, expression, error)) {
        return false;
    }
    TermId id = parse_expression(&problem->tape.graph, &problem->names, expression, origin, error);
    add_to_fingerprint(problem, name, expression);
    return id != NO_TERM && scope_add(&problem->names, name, "`let`", id, origin, error);
}

bool problem_set_objective(Problem *problem, const char *expression, bool maximize, Origin origin,
                           Error *error)
{
    Graph *graph = &problem->tape.graph;
    TermId id = read_totals(problem, NULL, NULL, error)
                    ? parse_expression(graph, &problem->names, expression, origin, error)
                    : NO_TERM;
    if (id == NO_TERM) {
        return false;
    }
    const Source *source = &graph->sources[graph->place.source];
    if (shape_size(graph_shape(graph, id)) != 1) {
        error_set(error,
                  "the objective must be one number, but this is %s; add its elements with `sum` "
                  "or `sumsq`",
                  shape_describe(graph_shape(graph, id)).text);
        return source_blame(source, 0, error);
    }
    if (maximize && (id = algebra_unary(graph, FUNCTION_NEGATE, id, error)) == NO_TERM) {
        return source_blame(source, 0, error);
    }
    problem->tape.objective = (Output){.term = id, .place = graph->place};
    problem->model->is_maximized = maximize;
    add_to_fingerprint(problem, maximize ? "maximize" : "minimize", expression);
    return true;
}

bool problem_add_constraint(Problem *problem, const char *name, const char *comparison,
                            Origin origin, Error *error)
{
    Graph *graph = &problem->tape.graph;
    Comparisons comparisons;
    if (!read_totals(problem, NULL, NULL, error) ||
        !parse_comparisons(graph, &problem->names, comparison, origin, &comparisons, error)) {
        return false;
    }
    size_t rows = comparisons.count * shape_size(comparisons.shape);
    if (!graph_reserve(graph, rows, error)) {
        return source_blame(&graph->sources[graph->place.source], 0, error);
    }
    if (name != NULL && name[0] == '\0') {
        return error_at(error, origin, "the name of a constraint cannot be empty");
    }
    if (name != NULL &&
        !scope_add(&problem->constraint_names, name, "constraint", NO_TERM, origin, error)) {
        return false;
    }
    for (size_t k = 0; k < comparisons.count; k++) {
        tape_add_residual(&problem->tape, comparisons.residuals[k], comparisons.is_equality[k]);
    }
    Model *model = problem->model;
    model->constraints = memory_grow(model->constraints, &problem->constraint_capacity,
                                     model->constraint_count + 1, sizeof *model->constraints);
    model->constraints[model->constraint_count++] = (Constraint){
        name != NULL ? text_clone(name) : NULL,
        text_clone(comparison),
        comparisons.shape,
        comparisons.count,
        model->row_count,
        name != NULL ? signature_of(&problem->signatures, graph, model, &comparisons) : 0};
    model->row_count += rows;
    add_to_fingerprint(problem, "subject_to", comparison);
    return true;
}

bool problem_find_slip(const Problem *problem, Error *warning)
{
    return broadcast_find_slip(&problem->tape.graph, warning);
}

bool problem_evaluate(Problem *problem, const char *expression, Origin origin, Array *value,
                      Error *error)
{
    Graph *graph = &problem->tape.graph;
    TermId id = read_totals(problem, NULL, NULL, error)
                    ? parse_expression(graph, &problem->names, expression, origin, error)
                    : NO_TERM;
    *value = (Array){0};
    if (id == NO_TERM || graph->terms[id].varies) {
        return id != NO_TERM;
    }
    *value = (Array){graph_shape(graph, id), graph_values(graph, id, error)};
    return value->values != NULL || source_blame(&graph->sources[graph->place.source], 0, error);
}

static void expand_variables(const Problem *problem)
{
    Model *model = problem->model;
    model->start = memory_new(model->size, sizeof *model->start);
    model->lower = memory_new(model->size, sizeof *model->lower);
    model->upper = memory_new(model->size, sizeof *model->upper);
    for (size_t i = 0; i < model->variable_count; i++) {
        declaration_expand(&problem->declarations[i], &model->variables[i], model);
    }
}

static void describe_rows(const Problem *problem)
{
    Model *model = problem->model;
    model->is_equality = memory_new(model->row_count, sizeof *model->is_equality);
    const Graph *graph = &problem->tape.graph;
    if (graph->slack != NO_TERM) {
        model->is_unlimited = memory_new(model->row_count, sizeof *model->is_unlimited);
    }
    size_t row = 0;
    for (size_t i = 0; i < problem->tape.residual_count; i++) {
        for (size_t k = 0; k < problem->tape.residuals[i].size; k++) {
            if (model->is_unlimited != NULL) {
                model->is_unlimited[row] =
                    limit_is_lifted(graph, problem->tape.residuals[i].term, k);
            }
            model->is_equality[row++] = problem->tape.residuals[i].is_equality;
        }
    }
}

static bool complete(Problem *problem, Error *error)
{
    Model *model = problem->model;
    Tape *tape = &problem->tape;
    expand_variables(problem);
    if (!read_totals(problem, NULL, NULL, error) ||
        !totals_add_rows(&problem->totals, tape, model, error) ||
        !kinks_rewrite(tape, model, error) ||
        !totals_add_variables(&problem->totals, tape, model, error)) {
        return false;
    }
    tape->size = model->size;
    return tape_build(tape, error);
}

Model *problem_compile(Problem *problem, Error *error)
{
    Model *model = NULL;
    if (complete(problem, error)) {
        describe_rows(problem);
        free_declarations(problem);
        model = problem->model;
        problem->model = NULL;
        Graph *graph = &problem->tape.graph; /* it has stopped growing */
        graph->terms = memory_resize(graph->terms, graph->term_count, sizeof *graph->terms);
        graph->term_capacity = graph->term_count;
        tape_model_attach(model, &problem->tape);
        model_settle(model, model->start, SETTLE_START);
    }
    problem_free(problem);
    return model;
}
