/* Expressions, from text to second derivatives. The input is `OBJECTIVE;CONSTRAINT;LET;LET;
 * TERM;TERM`, of which any part may be empty or absent. The two `let`s are called u and v, and the
 * two totals t and r. */
#include "base/buffer.h"
#include "base/memory.h"
#include "fuzz/support/exercise.h"
#include "fuzz/support/fuzz.h"
#include "model/problem.h"
#include "model/shape.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { OBJECTIVE, CONSTRAINT, LET_U, LET_V, TOTAL_T, TOTAL_R, PART_COUNT };

static const Origin ORIGIN = {.file = "fuzz.yaml", .line = 1};

/* Large enough for BLAS and, as the rows of a matrix, for sums of several tiles. */
enum { LARGE_ROWS = 8, LARGE_COLUMNS = 9, LARGE_SIZE = LARGE_ROWS * LARGE_COLUMNS };

static void add_variable(Problem *problem, const char *name, Shape shape)
{
    static const double START[LARGE_SIZE] = {0.5, 1, -2, 0.25, 3, -0.75};
    VariableDeclaration variable = {.name = name, .shape = shape, .start = {shape, START}};
    Error error;
    require(problem_add_variable(problem, &variable, ORIGIN, &error), error.text);
}

static void add_parameter(Problem *problem, const char *name, Shape shape)
{
    static const double INDICES[LARGE_SIZE] = {1, 0, -1, 2, 0, 1};
    Error error;
    require(problem_add_parameter(problem, name, (Array){shape, INDICES}, ORIGIN, &error),
            error.text);
}

static Problem *declare_names(void)
{
    Problem *problem = problem_new();
    add_variable(problem, "s", shape_scalar());
    add_variable(problem, "x", shape_vector(3));
    add_variable(problem, "y", shape_vector(2));
    add_variable(problem, "A", shape_matrix(2, 3));
    add_variable(problem, "C", shape_matrix(3, 1));
    add_variable(problem, "z", shape_vector(LARGE_SIZE));
    add_variable(problem, "Z", shape_matrix(LARGE_ROWS, LARGE_COLUMNS));
    add_parameter(problem, "B", shape_matrix(LARGE_COLUMNS, LARGE_ROWS));
    add_parameter(problem, "k", shape_scalar());
    add_parameter(problem, "i", shape_vector(3));
    add_parameter(problem, "e", shape_vector(0));
    add_parameter(problem, "G", shape_matrix(2, 2));
    add_parameter(problem, "c", shape_matrix(3, 1));
    add_parameter(problem, "W", shape_matrix(3, 2));
    Error error;
    Array limits = {shape_vector(3), (const double[]){1, INFINITY, -INFINITY}};
    require(problem_add_parameter(problem, "L", limits, ORIGIN, &error), error.text);
    return problem;
}

static bool add_parts(Problem *problem, char *const *parts, Error *error)
{
    return (*parts[TOTAL_T] == '\0' ||
            problem_add_total(problem, "t", parts[TOTAL_T], ORIGIN, error)) &&
           (*parts[TOTAL_R] == '\0' ||
            problem_add_total(problem, "r", parts[TOTAL_R], ORIGIN, error)) &&
           (*parts[LET_U] == '\0' || problem_add_let(problem, "u", parts[LET_U], ORIGIN, error)) &&
           (*parts[LET_V] == '\0' || problem_add_let(problem, "v", parts[LET_V], ORIGIN, error)) &&
           (*parts[OBJECTIVE] == '\0' ||
            problem_set_objective(problem, parts[OBJECTIVE], *parts[LET_V] != '\0', ORIGIN,
                                  error)) &&
           (*parts[CONSTRAINT] == '\0' ||
            problem_add_constraint(problem, NULL, parts[CONSTRAINT], ORIGIN, error));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Buffer text = {0};
    buffer_append(&text, data, size);
    char *parts[PART_COUNT];
    char *rest = text.data;
    for (size_t i = 0; i < PART_COUNT; i++) {
        parts[i] = text_clone(rest != NULL ? strsep(&rest, ";") : "");
    }
    Problem *problem = declare_names();
    Error error = {0};
    bool ok = add_parts(problem, parts, &error);
    /* Freed first, because the problem must have made its own copies. */
    for (size_t i = 0; i < PART_COUNT; i++) {
        free(parts[i]);
    }
    buffer_free(&text);
    Error warning = {0};
    if (problem_find_slip(problem, &warning)) {
        require_reason(&warning);
    }
    Model *model = NULL;
    if (ok) {
        model = problem_compile(problem, &error);
    } else {
        problem_free(problem);
    }
    if (model != NULL) {
        exercise_model(model);
    } else {
        require_reason(&error);
    }
    model_free(model);
    return 0;
}
