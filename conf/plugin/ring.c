/* A plugin: find the point nearest to the origin that lies in a ring around `centre`.
 *     cc -shared -fPIC $(pkg-config --cflags asymm) -o ring.so ring.c */
#include <asymm.h>
#include <stdlib.h>
#include <string.h>

/* One for each node, since `asymmctl sim` has them all in one process. */
typedef struct {
    const double *centre;
    const double *radii; /* inner and outer */
} Ring;

static int values(void *data, const double *x, double *f, double *c)
{
    const Ring *ring = data;
    double east = x[0] - ring->centre[0];
    double north = x[1] - ring->centre[1];
    double squared = east * east + north * north;
    *f = x[0] * x[0] + x[1] * x[1];
    c[0] = ring->radii[0] * ring->radii[0] - squared;
    c[1] = squared - ring->radii[1] * ring->radii[1];
    return 0;
}

static int derivatives(void *data, const double *x, double *gradient, double *jacobian)
{
    const Ring *ring = data;
    for (size_t j = 0; j < 2; j++) {
        gradient[j] = 2 * x[j];
        jacobian[j] = -2 * (x[j] - ring->centre[j]);
        jacobian[2 + j] = 2 * (x[j] - ring->centre[j]);
    }
    return 0;
}

/* The lower triangle is [0, 0], [1, 0], [1, 1]. */
static int hessian(void *data, const double *x, double f_weight, const double *c_weights,
                   double *lower)
{
    (void)data;
    (void)x;
    lower[0] = lower[2] = 2 * (f_weight - c_weights[0] + c_weights[1]);
    return 0;
}

static const double *find_pair(const asymm_parameter *parameters, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++) {
        if (strcmp(parameters[i].name, name) == 0 && parameters[i].rows == 2 &&
            parameters[i].columns == 0) {
            return parameters[i].values;
        }
    }
    return NULL;
}

const char *asymm_plugin_v1(const asymm_parameter *parameters, size_t count,
                            asymm_callbacks *callbacks)
{
    static const asymm_variable variables[] = {{.name = "x", .rows = 2}};
    static const asymm_constraint constraints[] = {{.name = "inner"}, {.name = "outer"}};
    Ring found = {find_pair(parameters, count, "centre"), find_pair(parameters, count, "radii")};
    if (found.centre == NULL || found.radii == NULL) {
        return "give the parameters `centre` and `radii` two numbers each";
    }
    Ring *ring = malloc(sizeof *ring);
    if (ring == NULL) {
        return "out of memory";
    }
    *ring = found;
    *callbacks = (asymm_callbacks){.layout = ASYMM_LAYOUT,
                                   .variables = variables,
                                   .variable_count = 1,
                                   .constraints = constraints,
                                   .constraint_count = 2,
                                   .values = values,
                                   .derivatives = derivatives,
                                   .hessian = hessian,
                                   .release = free,
                                   .data = ring};
    return NULL;
}
