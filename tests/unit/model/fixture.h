/* Builds models briefly, and gives their derivatives as dense matrices. */
#ifndef ASYMM_TESTS_MODEL_FIXTURE_H
#define ASYMM_TESTS_MODEL_FIXTURE_H

#include "model/problem.h"
#include "model/shape.h"
#include "support/runner.h"

/* A macro, as a function cannot know the size of an array. */
#define COUNT(array) (sizeof(array) / sizeof *(array))

static const Origin HERE = {.file = "node.yaml", .line = 7};

/* Variables, with their starts:  s = 2,  x = [1, 2, 3],  A = [[1, 2, 3], [4, 5, 6]].
 * Parameters:  k = 2,  idx = [2, 0],  grid = [[0, 1], [2, -1]],  W = [[1, 0], [0, 2], [-1, 1]]. */
Problem *sample_problem(void);

void add_variable(Problem *problem, const char *name, Shape shape, const double *start);
void add_parameter(Problem *problem, const char *name, Shape shape, const double *values);
/* Either text may be NULL. Consumes the problem. */
Model *compile(Problem *problem, const char *objective, const char *constraint);

/* Everything about a model at one point. Derivatives are NULL until `differentiate`. */
typedef struct {
    bool is_finite;
    double objective;
    double *rows;
    double *gradient;
    double *jacobian; /* row_count by size, zero outside the sparsity */
    double *hessian;  /* size by size, both triangles */
} Evaluation;

Evaluation evaluate_at(Model *model, const double *x);
/* Also checks that the sparsities are well formed. */
void differentiate(Model *model, double objective_weight, const double *row_weights,
                   Evaluation *evaluation);
void evaluation_free(Evaluation *evaluation);

void assert_contains(const char *text, const char *part);

#endif
