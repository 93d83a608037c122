#include "model/model.h"

#include "model/shape.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

void model_free(Model *model)
{
    if (model == NULL) {
        return;
    }
    if (model->operations != NULL && model->operations->free_state != NULL) {
        model->operations->free_state(model);
    }
    for (size_t i = 0; i < model->variable_count + model->hidden_variable_count; i++) {
        free(model->variables[i].name);
    }
    for (size_t i = 0; i < model->constraint_count + model->hidden_constraint_count; i++) {
        free(model->constraints[i].name);
        free(model->constraints[i].text);
    }
    for (size_t i = 0; i < model->total_count; i++) {
        free(model->totals[i].name);
    }
    free(model->totals);
    free(model->variables);
    free(model->start);
    free(model->lower);
    free(model->upper);
    free(model->scale);
    free(model->alone);
    free(model->constraints);
    free(model->is_equality);
    free(model->is_unlimited);
    free(model->jacobian_sparsity.start);
    free(model->jacobian_sparsity.column);
    free(model->hessian_sparsity.start);
    free(model->hessian_sparsity.column);
    free(model);
}

size_t model_own_size(const Model *model)
{
    return model->hidden_variable_count > 0 ? model->variables[model->variable_count].offset
                                            : model->size;
}

size_t model_own_row_count(const Model *model)
{
    return model->hidden_constraint_count > 0 ? model->constraints[model->constraint_count].offset
                                              : model->row_count;
}

void model_settle(Model *model, double *x, Settling purpose)
{
    /* At a radius of 0 a norm has a value but no derivatives, so a start takes a guess. */
    static const double LEAST_NORM[] = {[SETTLE_RESULT] = 0, [SETTLE_START] = 1};
    if (model->operations->settle != NULL && model->hidden_variable_count > model->total_count) {
        model->operations->settle(model, x, LEAST_NORM[purpose]);
    }
}

void model_report_multipliers(const Model *model, const double *by_row, double *out)
{
    for (size_t row = 0; row < model->row_count; row++) {
        out[row] = model->is_unlimited != NULL && model->is_unlimited[row] ? 0 : by_row[row];
    }
}

static int compare_with_run(size_t index, size_t offset, size_t size)
{
    return index < offset ? -1 : index >= offset + size;
}

static int compare_with_variable(const void *key, const void *item)
{
    const size_t *index = key;
    const Variable *variable = item;
    return compare_with_run(*index, variable->offset, shape_size(variable->shape));
}

static int compare_with_constraint(const void *key, const void *item)
{
    const size_t *row = key;
    const Constraint *constraint = item;
    return compare_with_run(*row, constraint->offset,
                            constraint->comparisons * shape_size(constraint->shape));
}

void model_name_element(const Model *model, size_t index, char *text, size_t capacity)
{
    const Variable *variable = bsearch(&index, model->variables, model->variable_count,
                                       sizeof *variable, compare_with_variable);
    assert(variable != NULL);
    snprintf(text, capacity, "%s%s", variable->name,
             shape_subscript(variable->shape, index - variable->offset).text);
}

void model_name_row(const Model *model, size_t row, char *text, size_t capacity)
{
    const Constraint *constraint = bsearch(&row, model->constraints, model->constraint_count,
                                           sizeof *constraint, compare_with_constraint);
    assert(constraint != NULL);
    size_t size = shape_size(constraint->shape);
    ShapeText element = {""};
    if (size > 1) {
        element = shape_subscript(constraint->shape, (row - constraint->offset) % size);
    }
    if (constraint->name != NULL) {
        snprintf(text, capacity, "%s%s", constraint->name, element.text);
    } else {
        snprintf(text, capacity, "%s%s%s", constraint->text, size > 1 ? " at " : "", element.text);
    }
}
