#include "kkt/uncertainty.h"

#include <math.h>
#include <stdlib.h>

enum { NAMED_ELEMENTS = 3, ELEMENT_NAME_CAPACITY = 80 };

static size_t value_count(const Model *user)
{
    size_t count = 0;
    for (size_t v = 0; v < user->variable_count; v++) {
        count += uncertainty_size(&user->variables[v]);
    }
    return count;
}

bool uncertainty_is_wanted(const Model *user)
{
    return value_count(user) > 0;
}

Uncertainty uncertainty_new(const Model *user, Obstacle obstacle)
{
    size_t count = value_count(user);
    return count > 0 ? (Uncertainty){vector_new(count, NAN), count, obstacle} : (Uncertainty){0};
}

void uncertainty_free(Uncertainty *uncertainty)
{
    free(uncertainty->values);
    *uncertainty = (Uncertainty){0};
}

/* Names the elements whose standard error is of the class `kind`, and then says `rest`. */
static void append_finding(const double *values, const Model *user, int kind, const char *rest,
                           Buffer *out)
{
    size_t found = 0;
    const char *lead = out->size > 0 ? ". The standard error of " : "the standard error of ";
    for (const Variable *v = user->variables; v < user->variables + user->variable_count; v++) {
        for (size_t i = 0; v->has_uncertainty && i < shape_size(v->shape); i++) {
            if (fpclassify(values[i]) == kind && found++ < NAMED_ELEMENTS) {
                char name[ELEMENT_NAME_CAPACITY];
                model_name_element(user, v->offset + i, name, sizeof name);
                buffer_format(out, "%s`%s`", found > 1 ? ", " : lead, name);
            }
        }
        values += uncertainty_size(v);
    }
    if (found > NAMED_ELEMENTS) {
        buffer_format(out, " and %zu more", found - NAMED_ELEMENTS);
    }
    if (found > 0) {
        buffer_format(out, " %s", rest);
    }
}

void uncertainty_explain(const Uncertainty *uncertainty, const Model *user, Buffer *out)
{
    static const char *const OBSTACLES[OBSTACLE_COUNT] = {
        [OBSTACLE_TOO_LARGE] = "a node's part of the inverse Hessian is too large to hold or to "
                               "send; share fewer elements, or split that node",
        [OBSTACLE_UNDEFINED] = "a node's second derivatives are not finite at or beside the "
                               "solution; check that the problem is smooth there",
        [OBSTACLE_APEX] = "a `norm` is 0 at the solution, where it has no curvature; fix its "
                          "elements at 0 or use `sumsq`",
        [OBSTACLE_METHOD] = "they need the joint step, and a node is too large for it, shares too "
                            "much, or has no second derivatives",
        [OBSTACLE_PARTIAL] = "they need the whole network, and part of it was left out",
        [OBSTACLE_INTERRUPTED] = "a node restarted before they were complete; solve again",
    };
    if (uncertainty->obstacle != OBSTACLE_NONE) {
        buffer_format(out, "there are no standard errors: %s", OBSTACLES[uncertainty->obstacle]);
    } else if (uncertainty->values != NULL) {
        append_finding(uncertainty->values, user, FP_NAN,
                       "is null, as the problem does not determine the value: the objective is "
                       "flat in some direction; fix a reference, drop a redundant term, centre "
                       "the data or add a prior",
                       out);
        append_finding(uncertainty->values, user, FP_ZERO,
                       "is 0, as a bound, a constraint or a kink holds the value; the others "
                       "take it as known",
                       out);
    }
}
