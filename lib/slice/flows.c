#include "slice/flows.h"

#include "base/memory.h"
#include "model/range.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Model model;
    ModelOperations operations;
    Model *user;
    const Branch *branches;
    size_t link_count;
    Buffer *names;         /* by total */
    double *user_jacobian; /* NULL until prepared */
} Flows;

size_t flows_variable(const Model *whole, size_t total, size_t link)
{
    const Flows *flows = whole->state;
    return flows->user->variable_count + flows->user->hidden_variable_count +
           total * flows->link_count + link;
}

/* A total's rows have one column for its sum, and then one for each link's flow. */
typedef struct {
    size_t offset; /* in x, for the first row */
    double sign;
} Column;

static Column column_of(const Flows *flows, size_t total, size_t index)
{
    const Model *whole = &flows->model;
    const Tree *tree = &flows->branches[total].tree;
    if (index == 0) {
        return (Column){whole->variables[whole->totals[total].variable].offset,
                        tree_is_root(tree) ? -1 : 0};
    }
    size_t link = index - 1;
    return (Column){whole->variables[flows_variable(whole, total, link)].offset,
                    tree->parent == link ? -1 : tree->is_child[link]};
}

static Range within_user(const Flows *flows, Range range)
{
    return range_overlap(range, (Range){0, flows->user->size});
}

static bool evaluate(Model *model, const double *x, Range changed, double *objective, double *rows)
{
    const Flows *flows = model->state;
    Model *user = flows->user;
    bool is_defined =
        user->operations->evaluate(user, x, within_user(flows, changed), objective, rows);
    for (size_t t = 0; t < model->total_count; t++) {
        const Total *total = &model->totals[t];
        for (size_t c = 0; c <= flows->link_count; c++) {
            Column column = column_of(flows, t, c);
            if (column.sign != 0) {
                vector_add_scaled(&rows[total->row], column.sign, &x[column.offset],
                                  shape_size(total->shape));
            }
        }
        is_defined = is_defined && vector_is_finite(&rows[total->row], shape_size(total->shape));
    }
    return is_defined;
}

/* Adds the rows' weights to the columns within `wanted`, whose flows it clears first. */
static void add_weights(const Flows *flows, const double *row_weights, Range wanted, bool by_size,
                        double *out)
{
    const Model *model = &flows->model;
    Range own = range_overlap(wanted, (Range){flows->user->size, model->size});
    vector_fill(&out[own.begin], 0, range_size(own));
    for (size_t t = 0; t < model->total_count; t++) {
        const Total *total = &model->totals[t];
        for (size_t c = 0; c <= flows->link_count; c++) {
            Column column = column_of(flows, t, c);
            Range range = range_overlap(
                wanted, (Range){column.offset, column.offset + shape_size(total->shape)});
            for (size_t j = range.begin; j < range.end; j++) {
                double term = column.sign * row_weights[total->row + j - column.offset];
                out[j] += by_size ? DBL_EPSILON * fabs(term) : term;
            }
        }
    }
}

static void gradient(Model *model, double objective_weight, const double *row_weights, Range wanted,
                     double *values)
{
    const Flows *flows = model->state;
    flows->user->operations->gradient(flows->user, objective_weight, row_weights,
                                      within_user(flows, wanted), values);
    add_weights(flows, row_weights, wanted, false, values);
}

/* The total that has this row, or total_count. Call it for the rows in order, from `total` 0. */
static size_t total_at(const Model *model, size_t row, size_t *total)
{
    while (*total < model->total_count &&
           row >= model->totals[*total].row + shape_size(model->totals[*total].shape)) {
        ++*total;
    }
    return *total < model->total_count && row >= model->totals[*total].row ? *total
                                                                           : model->total_count;
}

/* Writes the Jacobian's sparsity or, if that is NULL, its values. */
static void lay_out_jacobian(const Flows *flows, Sparsity *sparsity, double *values)
{
    const Model *model = &flows->model;
    const Sparsity *own = &flows->user->jacobian_sparsity;
    size_t at = 0;
    for (size_t r = 0, next = 0; r < model->row_count; r++) {
        size_t count = own->start[r + 1] - own->start[r];
        if (sparsity != NULL) {
            memcpy(&sparsity->column[at], &own->column[own->start[r]], count * sizeof *own->column);
        } else {
            vector_copy(&values[at], &flows->user_jacobian[own->start[r]], count);
        }
        at += count;
        size_t t = total_at(model, r, &next);
        for (size_t c = 0; t < model->total_count && c <= flows->link_count; c++, at++) {
            Column column = column_of(flows, t, c);
            if (sparsity != NULL) {
                sparsity->column[at] = (uint32_t)(column.offset + r - model->totals[t].row);
            } else {
                values[at] = column.sign;
            }
        }
        if (sparsity != NULL) {
            sparsity->start[r + 1] = at;
        }
    }
}

static bool prepare(Model *model)
{
    Flows *flows = model->state;
    Model *user = flows->user;
    if (flows->user_jacobian != NULL || !user->operations->prepare(user)) {
        return flows->user_jacobian != NULL;
    }
    size_t entries = user->jacobian_sparsity.start[user->row_count];
    flows->user_jacobian = vector_new(entries, 0);
    for (size_t t = 0; t < model->total_count; t++) {
        entries += shape_size(model->totals[t].shape) * (1 + flows->link_count);
    }
    model->jacobian_sparsity = (Sparsity){memory_new(model->row_count + 1, sizeof(size_t)),
                                          memory_new(entries, sizeof(uint32_t))};
    lay_out_jacobian(flows, &model->jacobian_sparsity, NULL);
    model->hessian_sparsity =
        (Sparsity){memory_new(model->size + 1, sizeof(size_t)), user->hessian_sparsity.column};
    for (size_t j = 0; j <= model->size; j++) {
        model->hessian_sparsity.start[j] =
            user->hessian_sparsity.start[j < user->size ? j : user->size];
    }
    return true;
}

static void jacobian(Model *model, double *values)
{
    const Flows *flows = model->state;
    flows->user->operations->jacobian(flows->user, flows->user_jacobian);
    lay_out_jacobian(flows, NULL, values);
}

static void hessian(Model *model, double objective_weight, const double *row_weights,
                    double *values)
{
    Model *user = ((const Flows *)model->state)->user;
    user->operations->hessian(user, objective_weight, row_weights, values);
}

static void gauss_newton(Model *model, double objective_weight, const double *row_weights,
                         double *values)
{
    Model *user = ((const Flows *)model->state)->user;
    user->operations->gauss_newton(user, objective_weight, row_weights, values);
}

static void explain(Model *model, Error *error)
{
    Model *user = ((const Flows *)model->state)->user;
    user->operations->explain(user, error);
}

static void rounding(Model *model, const double *row_weights, Rounding *estimate)
{
    const Flows *flows = model->state;
    flows->user->operations->rounding(flows->user, row_weights, estimate);
    add_weights(flows, row_weights, (Range){0, model->size}, true, estimate->gradient);
}

static double *extend(const double *numbers, size_t size, size_t new_size, double value)
{
    double *extended = vector_new(new_size, value);
    vector_copy(extended, numbers, numbers != NULL ? size : 0);
    return extended;
}

Model *flows_new(Model *user, const Branch *branches, size_t link_count)
{
    Flows *flows = memory_new(1, sizeof *flows);
    *flows = (Flows){*user,
                     {evaluate, gradient, prepare, jacobian, hessian, explain, NULL, rounding, NULL,
                      gauss_newton},
                     user,
                     branches,
                     link_count,
                     memory_new(user->total_count, sizeof(Buffer)),
                     NULL};
    Model *model = &flows->model;
    model->state = flows;
    model->operations = &flows->operations;
    model->jacobian_sparsity = model->hessian_sparsity = (Sparsity){0};
    size_t count = user->variable_count + user->hidden_variable_count;
    model->hidden_variable_count += user->total_count * link_count;
    model->variables =
        memory_new(model->variable_count + model->hidden_variable_count, sizeof(Variable));
    memcpy(model->variables, user->variables, count * sizeof(Variable));
    for (size_t t = 0; t < user->total_count; t++) {
        const Total *total = &user->totals[t];
        buffer_format(&flows->names[t], "flow of %s", total->name);
        for (size_t link = 0; link < link_count; link++) {
            model->variables[count++] =
                (Variable){flows->names[t].data, total->shape, model->size, .is_private = true};
            model->size += shape_size(total->shape);
        }
    }
    model->start = extend(user->start, user->size, model->size, 0);
    model->lower = extend(user->lower, user->size, model->size, -INFINITY);
    model->upper = extend(user->upper, user->size, model->size, INFINITY);
    model->scale = extend(user->scale, user->size, model->size, 0);
    return model;
}

void flows_free(Model *whole)
{
    Flows *flows = whole->state;
    for (size_t t = 0; t < whole->total_count; t++) {
        buffer_free(&flows->names[t]);
    }
    free(flows->names);
    free(flows->user_jacobian);
    free(whole->variables);
    free(whole->start);
    free(whole->lower);
    free(whole->upper);
    free(whole->scale);
    free(whole->jacobian_sparsity.start);
    free(whole->jacobian_sparsity.column);
    free(whole->hessian_sparsity.start);
    free(flows);
}

void flows_fix_unused(const Model *whole, Terms *terms)
{
    const Flows *flows = whole->state;
    for (size_t t = 0; t < whole->total_count; t++) {
        size_t size = shape_size(whole->totals[t].shape);
        for (size_t c = 0; c <= flows->link_count; c++) {
            Column column = column_of(flows, t, c);
            if (column.sign == 0 && !(c == 0 && flows->branches[t].shares_sum)) {
                vector_copy(&terms->lower[column.offset], &terms->start[column.offset], size);
                vector_copy(&terms->upper[column.offset], &terms->start[column.offset], size);
            }
        }
    }
}
