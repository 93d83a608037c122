/* The public header's shapes and variables, in the terms of the model layer. */
#ifndef ASYMM_API_ARGUMENTS_H
#define ASYMM_API_ARGUMENTS_H

#include "asymm.h"
#include "model/problem.h"

bool argument_shape(size_t rows, size_t columns, Shape *shape, Error *error);
/* The declaration borrows the name and the arrays, and has not been checked. */
bool argument_variable(const asymm_variable *variable, VariableDeclaration *declaration,
                       Error *error);

#endif
