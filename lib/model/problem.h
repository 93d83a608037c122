/* Builds a Model from expressions. Add variables and parameters, then the totals, then each `let`
 * in order, then the objective and constraints. Everything passed in is copied. Errors start with
 * their Origin. */
#ifndef ASYMM_MODEL_PROBLEM_H
#define ASYMM_MODEL_PROBLEM_H

#include "model/model.h"

/* The most elements in one variable, parameter or intermediate value. */
enum { TENSOR_SIZE_LIMIT = 50 * 1000 * 1000 };

typedef struct Problem Problem;

/* Row-major numbers; `values` is NULL when the user gave none. */
typedef struct {
    Shape shape;
    const double *values;
} Array;

typedef struct {
    const char *name;
    Shape shape;
    Array start; /* these four: absent, a scalar, or of the variable's shape */
    Array lower;
    Array upper;
    Array scale;
    Array alone;           /* likewise; see Model.alone */
    bool start_is_uniform; /* then the start is drawn from the seed and the name */
    double uniform_low;
    double uniform_high;
    uint64_t uniform_seed;
    bool is_private;
    bool has_uncertainty;
} VariableDeclaration;

Problem *problem_new(void);
void problem_free(Problem *problem);

bool problem_add_variable(Problem *problem, const VariableDeclaration *variable, Origin origin,
                          Error *error);
/* Gives a declared variable a scale for each element. */
bool problem_set_scale(Problem *problem, const char *name, const double *scale, Error *error);
bool problem_add_parameter(Problem *problem, const char *name, Array value, Origin origin,
                           Error *error);
bool problem_add_total(Problem *problem, const char *name, const char *term, Origin origin,
                       Error *error);
bool problem_add_let(Problem *problem, const char *name, const char *expression, Origin origin,
                     Error *error);
bool problem_set_objective(Problem *problem, const char *expression, bool maximize, Origin origin,
                           Error *error);
/* `name` may be NULL. */
bool problem_add_constraint(Problem *problem, const char *name, const char *comparison,
                            Origin origin, Error *error);

/* Whether something valid is probably not what was meant; then `warning` says what. */
bool problem_find_slip(const Problem *problem, Error *warning);
/* The value of an expression, which belongs to the problem. It is absent if it varies. */
bool problem_evaluate(Problem *problem, const char *expression, Origin origin, Array *value,
                      Error *error);

/* Consumes the problem, also when it fails and returns NULL. */
Model *problem_compile(Problem *problem, Error *error);

#endif
