/* The linker sends the project's calls of the allocator through this file, which counts them. */
#include "fixture.h"
#include "model/reduction.h"

#include <stdlib.h>

void *real_malloc(size_t size) __asm__("__real_malloc");
void *real_calloc(size_t count, size_t size) __asm__("__real_calloc");
void *real_realloc(void *items, size_t size) __asm__("__real_realloc");
void *counted_malloc(size_t size) __asm__("__wrap_malloc");
void *counted_calloc(size_t count, size_t size) __asm__("__wrap_calloc");
void *counted_realloc(void *items, size_t size) __asm__("__wrap_realloc");

/* The allocator has no argument to carry it. */
/* NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables) */
static size_t bytes_requested;

void *counted_malloc(size_t size)
{
    bytes_requested += size;
    return real_malloc(size);
}

void *counted_calloc(size_t count, size_t size)
{
    bytes_requested += count * size;
    return real_calloc(count, size);
}

void *counted_realloc(void *items, size_t size)
{
    bytes_requested += size;
    return real_realloc(items, size);
}

typedef struct {
    size_t rows;
    size_t inputs;
    size_t hidden;
    size_t outputs;
} Layers;

static Problem *network(Layers layers, double datum)
{
    Problem *problem = problem_new();
    double *data = vector_new(layers.rows * layers.inputs, datum);
    add_parameter(problem, "Z", shape_matrix(layers.rows, layers.inputs), data);
    add_variable(problem, "U", shape_matrix(layers.inputs, layers.hidden), NULL);
    add_variable(problem, "b", shape_vector(layers.hidden), NULL);
    add_variable(problem, "V", shape_matrix(layers.hidden, layers.outputs), NULL);
    free(data);
    return problem;
}

static const char *const LOSS = "sumsq(tanh(tanh(Z @ U + b) @ V) - 1)";

static Model *chain_of(size_t size)
{
    Problem *problem = problem_new();
    add_variable(problem, "x", shape_vector(size), NULL);
    return compile(problem, "sum((x[1:] - x[:-1]^2)^2)", "sum(softplus(x)) <= 1");
}

static Model *model_of_kind(int kind)
{
    switch (kind) {
    case 0:
        return compile(network((Layers){150, 5, 4, 2}, 0.5), LOSS, "norm(U + 1, axis=0) <= 1");
    case 1:
        return compile(sample_problem(), "s^x[0] + prod(x[idx]) + sqrt(s - 2)",
                       "A.T @ A <= [s, 1, s]");
    default:
        return chain_of(SMALLEST_MEMBER + 1);
    }
}

START_TEST(steps_allocate_nothing)
{
    Model *model = model_of_kind(_i);
    const ModelOperations *operations = model->operations;
    ck_assert(operations->prepare(model));
    double *rows = vector_new(model->row_count, 0);
    double *weights = vector_new(model->row_count, 1);
    double *values = vector_new(model->size + model->jacobian_sparsity.start[model->row_count] +
                                    model->hessian_sparsity.start[model->size],
                                0);
    const Range blocks[] = {{0, model->size}, {1, model->size / 2}, {0, 1}};
    size_t before = bytes_requested;
    bool is_finite = true;
    for (size_t k = 0; k < COUNT(blocks); k++) {
        double objective = 0;
        is_finite =
            operations->evaluate(model, model->start, blocks[k], &objective, rows) && is_finite;
        operations->gradient(model, 1, weights, blocks[k], values);
        operations->rounding(model, weights, &(Rounding){.rows = rows, .gradient = values});
        operations->jacobian(model, values);
        operations->hessian(model, 1, weights, values);
    }
    size_t after = bytes_requested;
    ck_assert(is_finite);
    ck_assert_uint_gt(before, 0); /* the counting works */
    ck_assert_uint_eq(after, before);
    free(rows);
    free(weights);
    free(values);
    model_free(model);
}
END_TEST

static const Layers too_dense[] = {
    {1000, 64, 135, 10}, {100, 64, 135, 10}, {1000, 20, 100, 20}, {1000, 64, 20, 10}};

START_TEST(dense_network_is_refused_with_little_memory)
{
    Model *model = compile(network(too_dense[_i], 0.5), LOSS, NULL);
    size_t before = bytes_requested;
    bool is_prepared = model->operations->prepare(model);
    ck_assert_uint_lt(bytes_requested - before, 2000000);
    ck_assert(!is_prepared);
    model_free(model);
}
END_TEST

START_TEST(zeros_in_the_data_do_not_count_as_density)
{
    Model *model = compile(network((Layers){20, 64, 50, 2}, 0), LOSS, NULL);
    ck_assert(model->operations->prepare(model));
    model_free(model);
}
END_TEST

START_TEST(long_chain_is_prepared_in_linear_memory)
{
    Model *model = chain_of(50000);
    size_t before = bytes_requested;
    ck_assert(model->operations->prepare(model));
    ck_assert_uint_lt(bytes_requested - before, 2000 * model->size);
    ck_assert_uint_eq(model->hessian_sparsity.start[model->size], 2 * model->size - 1);
    model_free(model);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, steps_allocate_nothing, 0, 3);
    tcase_add_loop_test(tests, dense_network_is_refused_with_little_memory, 0, COUNT(too_dense));
    tcase_add_test(tests, zeros_in_the_data_do_not_count_as_density);
    tcase_add_test(tests, long_chain_is_prepared_in_linear_memory);
}
