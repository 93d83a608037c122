#include "fixture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void add_variable(Problem *problem, const char *name, Shape shape, const double *start)
{
    Error error;
    VariableDeclaration variable = {.name = name, .shape = shape, .start = {shape, start}};
    ck_assert_msg(problem_add_variable(problem, &variable, HERE, &error), "%s", error.text);
}

void add_parameter(Problem *problem, const char *name, Shape shape, const double *values)
{
    Error error;
    ck_assert_msg(problem_add_parameter(problem, name, (Array){shape, values}, HERE, &error), "%s",
                  error.text);
}

Problem *sample_problem(void)
{
    static const double counting[] = {1, 2, 3, 4, 5, 6};
    Problem *problem = problem_new();
    add_variable(problem, "s", shape_scalar(), &counting[1]);
    add_variable(problem, "x", shape_vector(3), counting);
    add_variable(problem, "A", shape_matrix(2, 3), counting);
    add_parameter(problem, "k", shape_scalar(), &counting[1]);
    add_parameter(problem, "idx", shape_vector(2), (const double[]){2, 0});
    add_parameter(problem, "grid", shape_matrix(2, 2), (const double[]){0, 1, 2, -1});
    add_parameter(problem, "W", shape_matrix(3, 2), (const double[]){1, 0, 0, 2, -1, 1});
    return problem;
}

Model *compile(Problem *problem, const char *objective, const char *constraint)
{
    Error error;
    ck_assert_msg(objective == NULL ||
                      problem_set_objective(problem, objective, false, HERE, &error),
                  "%s", error.text);
    ck_assert_msg(constraint == NULL ||
                      problem_add_constraint(problem, NULL, constraint, HERE, &error),
                  "%s", error.text);
    Model *model = problem_compile(problem, &error);
    ck_assert_msg(model != NULL, "%s", error.text);
    return model;
}

Evaluation evaluate_at(Model *model, const double *x)
{
    Evaluation evaluation = {.rows = vector_new(model->row_count, NAN)};
    double objective = NAN;
    evaluation.is_finite =
        model->operations->evaluate(model, x, (Range){0, model->size}, &objective, evaluation.rows);
    evaluation.objective = objective;
    return evaluation;
}

/* Takes over `values`. */
static double *spread(Sparsity sparsity, size_t rows, size_t columns, bool is_symmetric,
                      double *values)
{
    double *dense = vector_new(rows * columns, 0);
    bool is_well_formed = sparsity.start[0] == 0;
    for (size_t row = 0; row < rows; row++) {
        size_t least = 0;
        for (size_t k = sparsity.start[row]; k < sparsity.start[row + 1]; k++) {
            size_t column = sparsity.column[k];
            is_well_formed =
                is_well_formed && column >= least && column < (is_symmetric ? row + 1 : columns);
            least = column + 1;
            dense[row * columns + column] = values[k];
            if (is_symmetric) {
                dense[column * columns + row] = values[k];
            }
        }
    }
    free(values);
    ck_assert(is_well_formed);
    return dense;
}

void differentiate(Model *model, double objective_weight, const double *row_weights,
                   Evaluation *evaluation)
{
    const ModelOperations *operations = model->operations;
    size_t size = model->size;
    ck_assert(evaluation->is_finite);
    ck_assert(operations->prepare(model));
    evaluation->gradient = vector_new(size, NAN);
    operations->gradient(model, objective_weight, row_weights, (Range){0, size},
                         evaluation->gradient);

    double *values = vector_new(model->jacobian_sparsity.start[model->row_count], NAN);
    operations->jacobian(model, values);
    evaluation->jacobian = spread(model->jacobian_sparsity, model->row_count, size, false, values);

    values = vector_new(model->hessian_sparsity.start[size], NAN);
    operations->hessian(model, objective_weight, row_weights, values);
    evaluation->hessian = spread(model->hessian_sparsity, size, size, true, values);
}

void evaluation_free(Evaluation *evaluation)
{
    free(evaluation->rows);
    free(evaluation->gradient);
    free(evaluation->jacobian);
    free(evaluation->hessian);
}

void assert_contains(const char *text, const char *part)
{
    ck_assert_msg(strstr(text, part) != NULL, "\"%s\" is not in: %s", part, text);
}
