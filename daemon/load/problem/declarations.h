/* Reads one entry of `variables` or `parameters` into a Problem. */
#ifndef ASYMM_LOAD_PROBLEM_DECLARATIONS_H
#define ASYMM_LOAD_PROBLEM_DECLARATIONS_H

#include "load/problem/data.h"
#include "model/problem.h"

/* Whether a start, a bound or a scale in this entry of `variables` is an expression. */
bool variable_has_expression(const Value *entry);
/* Declares the variable's name and shape alone. */
bool declare_shape(Problem *problem, const Value *name, const Value *entry, Error *error);
/* Its expressions are evaluated in `names`, which may be NULL if it has none. */
bool declare_variable(Problem *problem, const Value *name, const Value *entry, Problem *names,
                      DataFiles *files, Error *error);
bool declare_parameter(Problem *problem, const Value *name, const Value *entry, DataFiles *files,
                       Error *error);

/* Reads a parameter's numbers alone. Release *values with free(), also after a failure. */
bool read_parameter(const Value *name, const Value *entry, DataFiles *files, Shape *shape,
                    double **values, Error *error);

#endif
