#include "load/plugin/derivatives.h"

#include "api/callback_model.h"
#include "base/memory.h"
#include "base/random.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* A mistake may vanish at one random point, but hardly at two. Each point where the model is
 * undefined halves the radius, so the last try is within a millionth of the first radius. */
enum { POINTS_WANTED = 2, POINTS_TRIED = 20, FEWEST_COLUMNS = 10 };

/* Columns compared at one point, times the size of the model. */
enum { WORK_LIMIT = 1000 * 1000 };

/* An entry is right if any of these steps confirms it: no one step suits every scale. */
static const double STEPS[] = {1e-5, 1e-7, 1e-3, 1e-9};
/* Relative: above the error of a central difference, and below that of a wrong formula. */
static const double TOLERANCE = 1e-4;
/* A callback's value may be off by so many roundings, since it adds up many terms. */
static const double ROUNDINGS = 1e3;
/* Caps the scale of a step by the room to a bound: the longest of STEPS takes a tenth of it. */
static const double ROOM_FACTOR = 100;
/* Relative to the start: far enough to leave its special values, near enough to stay defined. */
static const double FIRST_RADIUS = 0.3;

/* The function that is differenced is either the objective followed by the rows, or the gradient
 * of their weighted sum. */
typedef struct {
    Model *model;
    bool is_second_order;
    double *weights; /* for the objective, then the rows */
    size_t size;     /* of the function */

    double *x;
    double *gradient; /* the callbacks' claims at x */
    double *entries;  /* of the Jacobian or the Hessian */

    double *claimed; /* one column of those claims */
    double *measured;
    double *ends[2];
    double *values;
    bool *is_confirmed;
} Probe;

typedef struct {
    size_t row;
    size_t column;
} Fault;

static bool sample(Probe *probe, double *out)
{
    Model *model = probe->model;
    Range all = {0, model->size};
    double *values = probe->is_second_order ? probe->values : out;
    if (!model->operations->evaluate(model, probe->x, all, values, values + 1)) {
        return false;
    }
    if (probe->is_second_order) {
        model->operations->gradient(model, probe->weights[0], probe->weights + 1, all, out);
    }
    return vector_is_finite(out, probe->size);
}

static void read_claimed_column(Probe *probe, size_t j)
{
    const Model *model = probe->model;
    bool is_second = probe->is_second_order;
    const Sparsity *sparsity = is_second ? &model->hessian_sparsity : &model->jacobian_sparsity;
    vector_fill(probe->claimed, 0, probe->size);
    if (!is_second) {
        probe->claimed[0] = probe->gradient[j];
    }
    for (size_t r = 0; r < (is_second ? model->size : model->row_count); r++) {
        for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
            if (sparsity->column[k] == j) {
                probe->claimed[is_second ? r : r + 1] = probe->entries[k];
            } else if (is_second && r == j) {
                probe->claimed[sparsity->column[k]] = probe->entries[k];
            }
        }
    }
}

/* Returns the distance between the two samples, or 0 if they could not be taken. */
static double sample_both_sides(Probe *probe, size_t j, double relative_step)
{
    double x = probe->x[j];
    double room = lesser(x - probe->model->lower[j], probe->model->upper[j] - x);
    double step = relative_step * lesser(larger(1, fabs(x)), ROOM_FACTOR * room);
    probe->x[j] = x - step;
    bool ok = step > 0 && sample(probe, probe->ends[0]);
    probe->x[j] = x + step;
    ok = ok && sample(probe, probe->ends[1]);
    probe->x[j] = x;
    return ok ? (x + step) - (x - step) : 0;
}

/* Only the first step is allowed its rounding error: that of a tiny step would excuse anything. */
static void compare_column(Probe *probe, double width, bool is_first)
{
    for (size_t i = 0; i < probe->size; i++) {
        double low = probe->ends[0][i];
        double high = probe->ends[1][i];
        double measured = (high - low) / width;
        double gap = fabs(measured - probe->claimed[i]);
        double rounding = ROUNDINGS * DBL_EPSILON * (fabs(low) + fabs(high)) / width;
        if (is_first) {
            probe->measured[i] = measured;
        }
        probe->is_confirmed[i] =
            probe->is_confirmed[i] || gap <= TOLERANCE * fabs(measured) + (is_first ? rounding : 0);
    }
}

/* Returns a row that is wrong, or probe->size. */
static size_t check_column(Probe *probe, size_t j)
{
    size_t wrong = probe->size;
    bool is_first = true;
    read_claimed_column(probe, j);
    for (size_t i = 0; i < probe->size; i++) {
        probe->is_confirmed[i] = false;
    }
    for (size_t s = 0; s < sizeof STEPS / sizeof *STEPS; s++) {
        double width = sample_both_sides(probe, j, STEPS[s]);
        if (width == 0) {
            continue;
        }
        compare_column(probe, width, is_first);
        is_first = false;
        for (wrong = 0; wrong < probe->size && probe->is_confirmed[wrong];) {
            wrong++;
        }
        if (wrong == probe->size) {
            break;
        }
    }
    return wrong;
}

/* Returns false if the model is undefined at x. */
static bool take_claims(Probe *probe, bool is_second_order)
{
    Model *model = probe->model;
    const ModelOperations *operations = model->operations;
    Range all = {0, model->size};
    probe->is_second_order = is_second_order;
    probe->size = is_second_order ? model->size : 1 + model->row_count;
    if (!operations->evaluate(model, probe->x, all, probe->values, probe->values + 1)) {
        return false;
    }
    if (is_second_order) {
        operations->hessian(model, probe->weights[0], probe->weights + 1, probe->entries);
    } else {
        vector_fill(probe->weights, 0, probe->size);
        operations->gradient(model, 1, probe->weights, all, probe->gradient);
        operations->jacobian(model, probe->entries);
    }
    return true;
}

/* Each column costs evaluations, so a large model has only a sample of them compared. */
static size_t column_stride(const Model *model)
{
    size_t cost = model->size + model->jacobian_sparsity.start[model->row_count];
    return 1 + (model->size - 1) / (FEWEST_COLUMNS + WORK_LIMIT / cost);
}

static bool find_fault(Probe *probe, size_t first_column, Fault *fault)
{
    size_t stride = column_stride(probe->model);
    for (size_t j = first_column % stride; j < probe->model->size; j += stride) {
        *fault = (Fault){check_column(probe, j), j};
        if (fault->row < probe->size) {
            return true;
        }
    }
    return false;
}

/* `term` is 0 for the objective, and otherwise 1 + a row. */
static Error name_term(const Model *model, size_t term)
{
    char row[VARIABLE_NAME_LIMIT];
    Error name = {.text = "the objective"};
    if (term > 0) {
        model_name_row(model, term - 1, row, sizeof row);
        error_set(&name, "constraint `%s`", row);
    }
    return name;
}

static Error name_element(const Model *model, size_t j)
{
    Error name;
    model_name_element(model, j, name.text, sizeof name.text);
    return name;
}

/* The error names the entry already. */
static bool refuse(const Probe *probe, Fault fault, Error *error)
{
    Error entry = *error;
    return error_set(error, "%s is %.8g, but finite differences give %.8g (where `%s` is %.8g)",
                     entry.text, probe->claimed[fault.row], probe->measured[fault.row],
                     name_element(probe->model, fault.column).text, probe->x[fault.column]);
}

static bool check_first_order(Probe *probe, size_t first_column, Error *error)
{
    Fault fault;
    if (!find_fault(probe, first_column, &fault)) {
        return true;
    }
    Error entry;
    if (fault.row == 0) {
        error_set(&entry, "gradient[%zu]", fault.column);
    } else {
        error_set(&entry, "Jacobian[%zu, %zu]", fault.row - 1, fault.column);
    }
    error_set(error, "%s, the derivative of %s by `%s`,", entry.text,
              name_term(probe->model, fault.row).text,
              name_element(probe->model, fault.column).text);
    return refuse(probe, fault, error);
}

/* Whether the fault shows with the weights of these terms alone. */
static bool shows_with(Probe *probe, const double *weights, Range terms, Fault fault)
{
    vector_fill(probe->weights, 0, 1 + probe->model->row_count);
    vector_copy(probe->weights + terms.begin, weights + terms.begin, terms.end - terms.begin);
    return take_claims(probe, true) && check_column(probe, fault.column) < probe->size &&
           !probe->is_confirmed[fault.row];
}

/* Halves the weighted sum until one term is left, and leaves the probe with its numbers. */
static Error find_wrong_term(Probe *probe, Fault fault)
{
    Range all = {0, 1 + probe->model->row_count};
    double *weights = vector_clone(probe->weights, all.end);
    Range terms = all;
    while (terms.end - terms.begin > 1) {
        Range half = {terms.begin, (terms.begin + terms.end) / 2};
        terms = shows_with(probe, weights, half, fault) ? half : (Range){half.end, terms.end};
    }
    Error name = {.text = "the weighted sum"};
    if (shows_with(probe, weights, terms, fault)) {
        error_set(&name, "%s with weight %.3g", name_term(probe->model, terms.begin).text,
                  weights[terms.begin]);
    } else {
        shows_with(probe, weights, all, fault);
    }
    free(weights);
    return name;
}

static bool check_second_order(Probe *probe, size_t first_column, Random *random, Error *error)
{
    const Model *model = probe->model;
    for (size_t term = 0; term <= model->row_count; term++) {
        /* Away from 0 and 1, where a forgotten weight or term would not show. */
        probe->weights[term] = random_uniform(random, 0.3, 0.9);
    }
    Fault fault;
    if (!take_claims(probe, true) || !find_fault(probe, first_column, &fault)) {
        return true;
    }
    Error term = find_wrong_term(probe, fault);
    error_set(error, "Hessian[%zu, %zu], the second derivative by `%s` and `%s` of %s,", fault.row,
              fault.column, name_element(model, fault.row).text,
              name_element(model, fault.column).text, term.text);
    return refuse(probe, fault, error);
}

/* Not the start itself: at 0 or 1, or on a bound, many mistakes vanish. */
static void move_near_start(Probe *probe, Random *random, double radius)
{
    const Model *model = probe->model;
    for (size_t j = 0; j < model->size; j++) {
        double distance = radius * larger(1, fabs(model->start[j]));
        double low = larger(model->lower[j], model->start[j] - distance);
        double high = lesser(model->upper[j], model->start[j] + distance);
        probe->x[j] = low + (high - low) * random_uniform(random, 0.1, 0.9);
    }
}

static bool check_points(Probe *probe, Error *warning, Error *error)
{
    Random random = {1};
    double radius = FIRST_RADIUS;
    size_t found = 0;
    for (size_t tried = 0; tried < POINTS_TRIED && found < POINTS_WANTED; tried++) {
        move_near_start(probe, &random, radius);
        if (!take_claims(probe, false)) {
            radius /= 2;
            continue;
        }
        if (!check_first_order(probe, found, error) ||
            (callback_model_has_hessian(probe->model) &&
             !check_second_order(probe, found, &random, error))) {
            return false;
        }
        found++;
    }
    if (found == 0) {
        error_set(warning, "its derivatives were not compared: it is undefined near its start");
    } else if (column_stride(probe->model) > 1) {
        error_set(warning, "its derivatives were compared for a sample of its %zu unknowns",
                  probe->model->size);
    }
    return true;
}

bool derivatives_check(Model *model, Error *warning, Error *error)
{
    warning->text[0] = '\0';
    if (!model_has_callbacks(model) || model->size == 0) {
        return true;
    }
    size_t size = model->size + 1 + model->row_count; /* enough for either function */
    size_t entries = model->jacobian_sparsity.start[model->row_count];
    entries += callback_model_has_hessian(model) ? model->hessian_sparsity.start[model->size] : 0;
    double *memory = vector_new(8 * size + entries, 0);
    Probe probe = {.model = model,
                   .weights = memory,
                   .x = memory + size,
                   .gradient = memory + 2 * size,
                   .claimed = memory + 3 * size,
                   .measured = memory + 4 * size,
                   .ends = {memory + 5 * size, memory + 6 * size},
                   .values = memory + 7 * size,
                   .entries = memory + 8 * size,
                   .is_confirmed = memory_new(size, sizeof(bool))};
    bool ok = check_points(&probe, warning, error);
    free(probe.is_confirmed);
    free(memory);
    return ok;
}
