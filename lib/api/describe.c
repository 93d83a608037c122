/* The public calls that make a node and say what it solves. */
#include "api/arguments.h"
#include "api/callback_model.h"
#include "api/handle.h"
#include "base/blas_control.h"
#include "base/memory.h"
#include "model/declaration.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

static const Origin NO_ORIGIN = {0};

/* The host program's locale may have a decimal comma, so settings are read in the C locale. */
static locale_t enter_c_locale(void)
{
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    if (plain == NULL) {
        abort(); /* out of memory */
    }
    return uselocale(plain);
}

static void leave_c_locale(locale_t previous)
{
    freelocale(uselocale(previous));
}

static bool is_describing(asymm_node *node)
{
    if (node->stage != STAGE_DESCRIBING && node->stage != STAGE_SPOILT) {
        error_set(&node->error, "the node has started already; make a new one");
    }
    return node->stage == STAGE_DESCRIBING;
}

/* Going on without the part that failed would solve another problem than the user's. */
static int conclude(asymm_node *node, bool ok)
{
    if (!ok && node->stage == STAGE_DESCRIBING) {
        node->stage = STAGE_SPOILT;
    }
    return call_result(ok);
}

static bool is_given(asymm_node *node, const void *argument, const char *what)
{
    return argument != NULL || error_set(&node->error, "%s is NULL", what);
}

static bool takes_expressions(asymm_node *node)
{
    if (!is_describing(node)) {
        return false;
    }
    if (node->model != NULL) {
        return error_set(&node->error, "the node's slice is complete, and takes no expressions");
    }
    if (node->problem == NULL) {
        node->problem = problem_new();
    }
    return true;
}

const char *asymm_version(void)
{
    return PACKAGE_VERSION;
}

asymm_node *asymm_node_new(const char *name)
{
    asymm_node *node = memory_new(1, sizeof *node);
    node->name = text_clone(name != NULL ? name : "");
    locale_t previous = enter_c_locale();
    node->settings = settings_default();
    leave_c_locale(previous);
    return node;
}

void asymm_node_free(asymm_node *node)
{
    if (node == NULL) {
        return;
    }
    node_free(node->machine);
    buffer_free(&node->frame);
    problem_free(node->problem);
    model_free(node->model);
    for (size_t i = 0; i < node->neighbour_count; i++) {
        free(node->neighbours[i]);
    }
    free(node->neighbours);
    free(node->name);
    free(node->reason);
    free(node->point);
    free(node->multipliers);
    free(node);
}

const char *asymm_node_error(const asymm_node *node)
{
    return node->error.text;
}

int asymm_node_set(asymm_node *node, const char *key, const char *value)
{
    locale_t previous = enter_c_locale();
    bool ok = is_describing(node) && is_given(node, key, "a setting's key") &&
              is_given(node, value, "a setting's value") &&
              settings_set(&node->settings, key, value, &node->error);
    leave_c_locale(previous);
    /* Only on request, since it holds for the program's own use of BLAS too. */
    if (ok && strcmp(key, "threads") == 0) {
        blas_use_threads(node->settings.threads);
    }
    return conclude(node, ok);
}

int asymm_is_thread_safe(void)
{
    return blas_is_reentrant();
}

int asymm_node_add_neighbour(asymm_node *node, const char *name)
{
    if (!is_describing(node) || !is_given(node, name, "a neighbour's name")) {
        return conclude(node, false);
    }
    node->neighbours =
        memory_resize(node->neighbours, node->neighbour_count + 1, sizeof *node->neighbours);
    node->neighbours[node->neighbour_count++] = text_clone(name);
    return 0;
}

int asymm_node_add_variable(asymm_node *node, const char *name, size_t rows, size_t columns,
                            const double *start, const double *lower, const double *upper,
                            unsigned flags)
{
    asymm_variable variable = {name, rows, columns, start, lower, upper, flags};
    VariableDeclaration declaration;
    return conclude(
        node, takes_expressions(node) && argument_variable(&variable, &declaration, &node->error) &&
                  problem_add_variable(node->problem, &declaration, NO_ORIGIN, &node->error));
}

int asymm_node_add_parameter(asymm_node *node, const char *name, size_t rows, size_t columns,
                             const double *values)
{
    Array array = {.values = values};
    Error *error = &node->error;
    return conclude(node, takes_expressions(node) && is_given(node, name, "a parameter's name") &&
                              (argument_shape(rows, columns, &array.shape, error) ||
                               error_wrap(error, "parameter `%.64s`", name)) &&
                              problem_add_parameter(node->problem, name, array, NO_ORIGIN, error));
}

int asymm_node_add_total(asymm_node *node, const char *name, const char *term)
{
    bool ok = takes_expressions(node) && is_given(node, name, "the name of a total") &&
              is_given(node, term, "the term of a total") &&
              problem_add_total(node->problem, name, term, NO_ORIGIN, &node->error);
    return conclude(node, ok);
}

int asymm_node_add_let(asymm_node *node, const char *name, const char *expression)
{
    bool ok = takes_expressions(node) && is_given(node, name, "the name of a `let`") &&
              is_given(node, expression, "the expression of a `let`") &&
              problem_add_let(node->problem, name, expression, NO_ORIGIN, &node->error);
    return conclude(node, ok);
}

int asymm_node_minimize(asymm_node *node, const char *expression)
{
    bool ok = takes_expressions(node) && is_given(node, expression, "the objective") &&
              problem_set_objective(node->problem, expression, false, NO_ORIGIN, &node->error);
    return conclude(node, ok);
}

int asymm_node_add_constraint(asymm_node *node, const char *name, const char *comparison)
{
    bool ok = takes_expressions(node) && is_given(node, comparison, "a constraint") &&
              problem_add_constraint(node->problem, name, comparison, NO_ORIGIN, &node->error);
    return conclude(node, ok);
}

int asymm_node_use_callbacks(asymm_node *node, const asymm_callbacks *callbacks)
{
    if (!is_describing(node) || !is_given(node, callbacks, "`callbacks`")) {
        return conclude(node, false);
    }
    if (node->problem != NULL || node->model != NULL) {
        return conclude(node, error_set(&node->error, "the node has a slice already; give it "
                                                      "expressions or one set of callbacks"));
    }
    node->model = callback_model_new(callbacks, &node->error);
    return conclude(node, node->model != NULL);
}

static bool set_scale(asymm_node *node, const char *name, const double *scale)
{
    if (node->model == NULL) {
        return takes_expressions(node) &&
               problem_set_scale(node->problem, name, scale, &node->error);
    }
    const Variable *variable = declaration_accept_scale(node->model, name, scale, &node->error);
    if (variable != NULL) {
        declaration_expand_scale((Array){variable->shape, scale}, variable, node->model);
    }
    return variable != NULL;
}

int asymm_node_set_scale(asymm_node *node, const char *name, const double *scale)
{
    return conclude(node, is_describing(node) && is_given(node, name, "a variable's name") &&
                              is_given(node, scale, "`scale`") && set_scale(node, name, scale));
}

bool handle_configure(asymm_node *node, NodeConfig *config)
{
    if (!is_describing(node)) {
        return false;
    }
    if (node->model == NULL) {
        Problem *problem = node->problem != NULL ? node->problem : problem_new();
        node->problem = NULL;
        node->model = problem_compile(problem, &node->error);
    }
    if (node->model != NULL && node->multipliers == NULL) {
        node->multipliers = vector_new(node->model->row_count, 0);
    }
    *config = (NodeConfig){.name = node->name,
                           .neighbours = (const char *const *)node->neighbours,
                           .neighbour_count = node->neighbour_count,
                           .model = node->model,
                           .settings = node->settings};
    return conclude(node, node->model != NULL) == 0;
}
