#include "api/arguments.h"

#include "model/shape.h"

bool argument_shape(size_t rows, size_t columns, Shape *shape, Error *error)
{
    if (rows == 0 && columns > 0) {
        return error_set(error, "it has columns but no rows; a vector has rows and 0 columns");
    }
    if (columns > 0) {
        *shape = shape_matrix(rows, columns);
    } else {
        *shape = rows > 0 ? shape_vector(rows) : shape_scalar();
    }
    return shape_check_size(*shape, error);
}

bool argument_variable(const asymm_variable *variable, VariableDeclaration *declaration,
                       Error *error)
{
    Shape shape = shape_scalar();
    if (variable->name == NULL || variable->name[0] == '\0') {
        return error_set(error, "a variable has no name");
    }
    if (variable->flags > ASYMM_PRIVATE) {
        return error_set(error, "variable `%.64s`: it has an unknown flag", variable->name);
    }
    if (!argument_shape(variable->rows, variable->columns, &shape, error)) {
        return error_wrap(error, "variable `%.64s`", variable->name);
    }
    *declaration = (VariableDeclaration){.name = variable->name,
                                         .shape = shape,
                                         .start = {shape, variable->start},
                                         .lower = {shape, variable->lower},
                                         .upper = {shape, variable->upper},
                                         .is_private = variable->flags == ASYMM_PRIVATE};
    return true;
}
