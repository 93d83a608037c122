/* Times the value and gradient of the objective of a cluster file's first node, at its start, and
 * prints JSON. With BLOCKS, each call is about the next of that many blocks, and the seconds are
 * for one block.
 *
 *     make tests/bench/model_speed && tests/bench/model_speed CLUSTER.yaml [BLOCKS] */
#include "base/simd.h"
#include "common/program.h"
#include "load/config.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* The best of several rounds, as other work on the machine can only add time. */
enum { ROUNDS = 15 };
static const double LEAST_ROUND_SECONDS = 0.02;

typedef struct {
    Model *model;
    size_t blocks;
    double value;
    double *rows;
    double *no_weights;
    double *gradient;
} Work;

static double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool visit_blocks(Work *work)
{
    Model *model = work->model;
    for (size_t k = 0; k < work->blocks; k++) {
        Range block = {model->size * k / work->blocks, model->size * (k + 1) / work->blocks};
        if (!model->operations->evaluate(model, model->start, block, &work->value, work->rows)) {
            return false;
        }
        model->operations->gradient(model, 1, work->no_weights, block, work->gradient);
    }
    return true;
}

static double time_visits(Work *work, size_t visits)
{
    double began = cpu_seconds();
    for (size_t i = 0; i < visits; i++) {
        visit_blocks(work);
    }
    return cpu_seconds() - began;
}

static double seconds_per_call(Work *work)
{
    size_t visits = 1;
    while (time_visits(work, visits) < LEAST_ROUND_SECONDS) {
        visits *= 2;
    }
    double best = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        best = lesser(best, time_visits(work, visits));
    }
    return best / (double)(visits * work->blocks);
}

static bool measure(Model *model, size_t blocks, Error *error)
{
    Work work = {.model = model,
                 .blocks = blocks,
                 .rows = vector_new(model->row_count, 0),
                 .no_weights = vector_new(model->row_count, 0),
                 .gradient = vector_new(model->size, 0)};
    bool is_finite = visit_blocks(&work) && vector_is_finite(work.gradient, model->size);
    if (is_finite) {
        double seconds = seconds_per_call(&work);
        printf("{\"variables\": %zu, \"blocks\": %zu, \"seconds\": %.6g, \"value\": %.17g, "
               "\"gradient_norm\": %.17g}\n",
               model->size, blocks, seconds, work.value,
               sqrt(simd_dot(work.gradient, work.gradient, model->size)));
    } else {
        model->operations->explain(model, error);
    }
    free(work.rows);
    free(work.no_weights);
    free(work.gradient);
    return is_finite;
}

int main(int argc, char **argv)
{
    char *rest = "";
    long blocks = argc == 3 ? strtol(argv[2], &rest, 10) : 1;
    if (argc < 2 || argc > 3 || blocks < 1 || *rest != '\0') {
        fputs("usage: model_speed CLUSTER.yaml [BLOCKS]\n", stderr);
        return EXIT_FAILURE;
    }
    program_start(argv); /* one BLAS thread */
    Error error;
    Cluster *cluster = cluster_load(argv[1], (Overrides){0}, &error);
    bool is_measured = cluster != NULL && measure(cluster->nodes[0].model, (size_t)blocks, &error);
    if (!is_measured) {
        fprintf(stderr, "%s\n", error.text);
    }
    cluster_free(cluster);
    return is_measured ? EXIT_SUCCESS : EXIT_FAILURE;
}
