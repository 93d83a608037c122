#include "api/outline.h"

#include "api/arguments.h"
#include "base/buffer.h"
#include "base/memory.h"
#include "model/declaration.h"

#include <stdlib.h>
#include <string.h>

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const Variable *)a)->name, ((const Variable *)b)->name);
}

static bool check_names_differ(const Model *model, Error *error)
{
    Variable *sorted = memory_clone(model->variables, model->variable_count, sizeof *sorted);
    qsort(sorted, model->variable_count, sizeof *sorted, compare_names);
    bool ok = true;
    for (size_t i = 1; ok && i < model->variable_count; i++) {
        ok = compare_names(&sorted[i - 1], &sorted[i]) != 0 ||
             error_set(error, "two variables are named `%.64s`", sorted[i].name);
    }
    free(sorted);
    return ok;
}

static bool add_variable(const asymm_variable *given, VariableDeclaration *declaration,
                         Model *model, Error *error)
{
    if (!argument_variable(given, declaration, error)) {
        return false;
    }
    if (strlen(given->name) > VARIABLE_NAME_LIMIT) {
        return error_set(error, "variable `%.64s`: the name is past the limit of %d bytes",
                         given->name, VARIABLE_NAME_LIMIT);
    }
    if (!declaration_check_variable(declaration, error)) {
        return error_wrap(error, "variable `%.64s`", given->name);
    }
    model->variables[model->variable_count++] = declaration_variable(declaration, model->size);
    model->size += shape_size(declaration->shape);
    model->fingerprint = declaration_hash_variable(model->fingerprint, declaration);
    return model->size <= TENSOR_SIZE_LIMIT ||
           error_set(error, "the variables are past the limit of %d elements", TENSOR_SIZE_LIMIT);
}

static bool read_variables(const asymm_callbacks *callbacks, Model *model, Error *error)
{
    size_t count = callbacks->variable_count;
    VariableDeclaration *declarations = memory_new(count, sizeof *declarations);
    model->variables = memory_new(count, sizeof *model->variables);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        ok = add_variable(&callbacks->variables[i], &declarations[i], model, error);
    }
    if (ok) {
        model->start = vector_new(model->size, 0);
        model->lower = vector_new(model->size, 0);
        model->upper = vector_new(model->size, 0);
        for (size_t i = 0; i < count; i++) {
            declaration_expand(&declarations[i], &model->variables[i], model);
        }
    }
    free(declarations);
    return ok && check_names_differ(model, error);
}

static bool add_constraint(const asymm_constraint *given, Model *model, Error *error)
{
    Constraint constraint = {.comparisons = 1, .offset = model->row_count};
    if (given->flags > ASYMM_EQUALITY) {
        return error_set(error, "it has an unknown flag");
    }
    if (!argument_shape(given->rows, 0, &constraint.shape, error)) {
        return false;
    }
    model->row_count += shape_size(constraint.shape);
    Buffer text = {0};
    buffer_format(&text, "c[%zu", constraint.offset);
    if (given->rows > 0) {
        buffer_format(&text, ":%zu", model->row_count);
    }
    buffer_format(&text, "] %s 0", given->flags == ASYMM_EQUALITY ? "==" : "<=");
    constraint.text = text.data;
    constraint.name = given->name != NULL ? text_clone(given->name) : NULL;
    model->constraints[model->constraint_count++] = constraint;
    return model->row_count <= TENSOR_SIZE_LIMIT ||
           error_set(error, "the rows are past the limit of %d", TENSOR_SIZE_LIMIT);
}

static bool read_constraints(const asymm_callbacks *callbacks, Model *model, Error *error)
{
    model->constraints = memory_new(callbacks->constraint_count, sizeof *model->constraints);
    for (size_t i = 0; i < callbacks->constraint_count; i++) {
        if (!add_constraint(&callbacks->constraints[i], model, error)) {
            return error_wrap(error, "constraints[%zu]", i);
        }
    }
    model->is_equality = memory_new(model->row_count, sizeof *model->is_equality);
    for (size_t i = 0, row = 0; i < model->constraint_count; i++) {
        for (size_t k = 0; k < shape_size(model->constraints[i].shape); k++) {
            model->is_equality[row++] = callbacks->constraints[i].flags == ASYMM_EQUALITY;
        }
    }
    return true;
}

bool outline_read(const asymm_callbacks *callbacks, Model *model, Error *error)
{
    if ((callbacks->variable_count > 0 && callbacks->variables == NULL) ||
        (callbacks->constraint_count > 0 && callbacks->constraints == NULL)) {
        return error_set(error, "`variables` or `constraints` is NULL, but its count is not 0");
    }
    if (callbacks->variable_count > TENSOR_SIZE_LIMIT ||
        callbacks->constraint_count > TENSOR_SIZE_LIMIT) {
        return error_set(error, "`variable_count` or `constraint_count` is past the limit of %d",
                         TENSOR_SIZE_LIMIT);
    }
    return read_variables(callbacks, model, error) && read_constraints(callbacks, model, error);
}
