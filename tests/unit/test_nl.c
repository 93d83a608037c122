/* One model by three roads: a .nl file on the tape, the same file in the AMPL solver library, and
 * expressions. */
#include "api/callback_model.h"
#include "base/buffer.h"
#include "base/memory.h"
#include "load/nl/ampl_model.h"
#include "model/problem.h"
#include "model/shape.h"
#include "unit/config_support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 14, ROWS = 3 }; /* enough variables for a linear part to be a dot product */

/* The file's columns are x[13] down to x[0], and `arrays` turns them round. */
static const char *COLUMNS[SIZE] = {"x[13]", "x[12]", "x[11]", "x[10]", "x[9]", "x[8]", "x[7]",
                                    "x[6]",  "x[5]",  "x[4]",  "x[3]",  "x[2]", "x[1]", "x[0]"};

/* Functions of a = v13 and of b = v14, which is defined. A comma ends a line of the file. */
static const struct {
    const char *prefix;
    const char *infix;
} FUNCTIONS[] = {
    {"o0,v13,v14", "a + b"},
    {"o1,v13,v14", "a - b"},
    {"o2,v13,v14", "a * b"},
    {"o3,v13,v14", "a / b"},
    {"o5,v13,v14", "a^b"},
    {"o5,v14,n2", "b^2"},
    {"o5,n2.5,v14", "2.5^b"},
    {"o16,v14", "-b"},
    {"o37,v14", "tanh(b)"},
    {"o38,v14", "tan(b)"},
    {"o39,v14", "sqrt(b)"},
    {"o40,v14", "sinh(b)"},
    {"o41,v14", "sin(b)"},
    {"o42,v14", "log(b) / log(10)"},
    {"o43,v14", "log(b)"},
    {"o44,v14", "exp(b)"},
    {"o45,v14", "cosh(b)"},
    {"o46,v14", "cos(b)"},
    {"o47,v14", "log((1 + b) / (1 - b)) / 2"},
    {"o48,v13,v14", "atan2(a, b)"},
    {"o49,v14", "atan(b)"},
    {"o50,v14", "log(b + sqrt(b^2 + 1))"},
    {"o51,v14", "asin(b)"},
    {"o52,o0,v14,n1", "log(b + 1 + sqrt((b + 1)^2 - 1))"},
    {"o53,v14", "acos(b)"},
    {"o54,3,v13,o2,v13,v14,n3", "a + a * b + 3"},
    {"o79,v14", "1 / (1 + exp(-b))"},
    {"o80,v13,v14", "a^b"},
    {"o80,o16,v13,v14", "-(a^b)"},
    {"o80,o16,v14,n2", "-(b^2)"},
};

static Model *load_bytes(const Buffer *text, bool is_array, bool by_library)
{
    const char *array = "x";
    NlFile file = {.path = "m.nl",
                   .bytes = text->data,
                   .size = text->size,
                   .columns = {COLUMNS, SIZE},
                   .arrays = {&array, is_array}};
    write_file(file.path, text->data);
    NlOutline outline;
    Error error = {0};
    ck_assert_msg(nl_outline_open(&outline, &file, &error), "%s", error.text);
    Model *model = by_library ? ampl_model_new(&outline, &error) : nl_load(&file, &error);
    nl_outline_free(&outline);
    ck_assert_msg(model != NULL, "%s", error.text);
    ck_assert(model_has_callbacks(model) == by_library);
    return model;
}

/* The problem of from_expressions. */
static Model *from_file(const char *prefix, bool is_array, bool by_library)
{
    Buffer text = {0};
    buffer_format(&text, "g3 1 1 0, 14 2 1 1 1, 2 1, 0 0, 14 14 14, 0 0 0 1, 0 0 0 0 0, 17 3, 0 0,"
                         " 1 0 0 0 0,V14 1 0,12 0.5,o2,v12,v11,");
    buffer_format(&text, "C0,%s,C1,o2,v13,v12,O0 1,%s,x2,13 0.25,12 7,r,0 -1 4,4 2,b,", prefix,
                  prefix);
    for (int j = 0; j < SIZE; j++) {
        buffer_format(&text, "0 -1 5,");
    }
    buffer_format(&text, "k13,1,2,3,4,5,6,7,8,9,10,11,13,15,J0 14,");
    for (int j = 0; j < SIZE; j++) {
        buffer_format(&text, "%d %d,", j, j);
    }
    buffer_format(&text, "J1 3,11 1,12 -1,13 2.5,G0 3,11 -1,12 0,13 0,");
    for (char *comma = text.data; (comma = strchr(comma, ',')) != NULL;) {
        *comma = '\n';
    }
    Model *model = load_bytes(&text, is_array, by_library);
    buffer_free(&text);
    return model;
}

static Model *from_expressions(const char *infix)
{
    static const char *const RANGE =
        "-1 <= f + [13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0] @ x <= 4";
    Problem *problem = problem_new();
    VariableDeclaration x = {.name = "x", .shape = shape_vector(SIZE)};
    Origin origin = {0};
    Error error;
    ck_assert(problem_add_variable(problem, &x, origin, &error));
    ck_assert(problem_add_let(problem, "a", "x[0]", origin, &error));
    ck_assert(problem_add_let(problem, "b", "0.5 * x[1] + x[1] * x[2]", origin, &error));
    ck_assert(problem_add_let(problem, "f", infix, origin, &error));
    ck_assert(problem_set_objective(problem, "f - x[2]", true, origin, &error));
    ck_assert(problem_add_constraint(problem, NULL, RANGE, origin, &error));
    ck_assert(problem_add_constraint(problem, NULL, "a * x[1] + x[2] - x[1] + 2.5 * a == 2", origin,
                                     &error));
    return problem_compile(problem, &error);
}

/* Where each is in a sample. The matrices are dense. */
enum {
    AT_ROWS = 1,
    AT_GRADIENT = AT_ROWS + ROWS,
    AT_JACOBIAN = AT_GRADIENT + SIZE,
    AT_HESSIAN = AT_JACOBIAN + ROWS * SIZE,
    SAMPLE_SIZE = AT_HESSIAN + SIZE * SIZE
};

static void spread(Sparsity sparsity, size_t rows, const double *entries, double *dense)
{
    for (size_t r = 0; r < rows; r++) {
        for (size_t k = sparsity.start[r]; k < sparsity.start[r + 1]; k++) {
            dense[r * SIZE + sparsity.column[k]] = entries[k];
        }
    }
}

/* The values and all derivatives at one point. */
static double *sample(Model *model)
{
    static const double X[SIZE] = {0.3, 0.6, 0.7, -1, 2, 3, 4, 5, 1, 2, 3, 4, 0.5, 1};
    static const double WEIGHTS[ROWS] = {0.5, 2, -3};
    const ModelOperations *operations = model->operations;
    double *out = vector_new(SAMPLE_SIZE, 0);
    double entries[SIZE * SIZE];
    ck_assert_uint_eq(model->row_count, ROWS);
    ck_assert(operations->prepare(model));
    ck_assert(operations->evaluate(model, X, (Range){0, SIZE}, out, out + AT_ROWS));
    operations->gradient(model, 1.5, WEIGHTS, (Range){0, SIZE}, out + AT_GRADIENT);
    operations->jacobian(model, entries);
    spread(model->jacobian_sparsity, ROWS, entries, out + AT_JACOBIAN);
    operations->hessian(model, 1.5, WEIGHTS, entries);
    spread(model->hessian_sparsity, SIZE, entries, out + AT_HESSIAN);
    return out;
}

/* Frees the models. */
static void assert_same_functions(Model *a, Model *b)
{
    double *first = sample(a);
    double *second = sample(b);
    for (size_t i = 0; i < SAMPLE_SIZE; i++) {
        ck_assert_msg(fabs(first[i] - second[i]) <= 1e-12 * (1 + fabs(first[i])),
                      "number %zu is %.17g and %.17g", i, first[i], second[i]);
    }
    ck_assert_mem_eq(a->is_equality, b->is_equality, ROWS * sizeof(bool));
    free(first);
    free(second);
    model_free(a);
    model_free(b);
}

START_TEST(a_file_agrees_with_its_expressions)
{
    assert_same_functions(from_file(FUNCTIONS[_i].prefix, true, false),
                          from_expressions(FUNCTIONS[_i].infix));
}
END_TEST

START_TEST(the_tape_agrees_with_the_library)
{
    const char *prefix = FUNCTIONS[_i].prefix;
    if (strstr(prefix, "o79") == NULL && strstr(prefix, "o80") == NULL) {
        assert_same_functions(from_file(prefix, true, false), from_file(prefix, true, true));
    }
}
END_TEST

START_TEST(starts_and_the_fingerprint_do_not_depend_on_the_reader)
{
    Model *scalars = from_file("o2,v13,v14", false, _i == 1);
    for (size_t j = 0; j < SIZE; j++) {
        ck_assert(scalars->variables[j].has_start == (j >= 12));
    }
    Model *array = from_file("o2,v13,v14", true, _i == 1);
    ck_assert(array->variables[0].has_start);
    ck_assert(array->start[0] == 0.25 && array->start[1] == 5 && array->start[2] == 0);
    /* Those of the first release, which stored checkpoints hold. */
    ck_assert_uint_eq(scalars->fingerprint, UINT64_C(0x48b860c63deaf2ff));
    ck_assert_uint_eq(array->fingerprint, UINT64_C(0xbdca7900c71dc9e1));
    model_free(scalars);
    model_free(array);
}
END_TEST

START_TEST(nesting_needs_no_call_stack)
{
    Buffer prefix = {0};
    for (int depth = 0; depth < 200 * 1000; depth++) {
        buffer_format(&prefix, "o16,");
    }
    buffer_format(&prefix, "v14");
    assert_same_functions(from_file(prefix.data, true, false), from_expressions("b"));
    buffer_free(&prefix);
}
END_TEST

void add_tests(TCase *tests)
{
    int count = sizeof FUNCTIONS / sizeof *FUNCTIONS;
    use_scratch_folder(tests);
    tcase_add_loop_test(tests, a_file_agrees_with_its_expressions, 0, count);
    tcase_add_loop_test(tests, the_tape_agrees_with_the_library, 0, ampl_is_built_in() ? count : 0);
    tcase_add_loop_test(tests, starts_and_the_fingerprint_do_not_depend_on_the_reader, 0,
                        ampl_is_built_in() ? 2 : 1);
    tcase_add_test(tests, nesting_needs_no_call_stack);
}
