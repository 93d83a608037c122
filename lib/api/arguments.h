/* The public header's shapes and variables, in the terms of the model layer. */
#ifndef ASYMM_API_ARGUMENTS_H
#define ASYMM_API_ARGUMENTS_H

#include "asymm.h"
#include "model/problem.h"

/* The elements in a shape. */
static inline size_t argument_size(size_t rows, size_t columns)
{
    return (rows > 0 ? rows : 1) * (columns > 0 ? columns : 1);
}

bool argument_shape(size_t rows, size_t columns, Shape *shape, Error *error);
/* The declaration borrows the name and the arrays, and has not been checked. */
bool argument_variable(const asymm_variable *variable, VariableDeclaration *declaration,
                       Error *error);

#endif
