/* Each term of the problem gives clues to a variable's length: how far it is to a bound, to where a
 * row would be met, to the minimum of the objective's parabola; how far until a row bends. Any one
 * clue may be off by many powers of ten, so the length is their median. */
#include "kkt/scaling.h"

#include "base/memory.h"
#include "base/random.h"
#include "linalg/curvature.h"

#include <stdlib.h>

typedef struct {
    Scaling *scaling;
    Model *model;
    const double *x;
    bool is_prepared;
    Curvature curvature;
    double *gradient;
    double *rows;
    double *row_weights;
    double *row_rounding;
    double *row_lengths; /* a row's size, over the variable's coefficient in it, by column */
    size_t *column_start;
    double stake; /* the objective's median; 0 if not known */
    double *bend; /* by element: the rows' curvature, each over its size */
} Survey;

double row_scale(double value, double change, double last)
{
    double scale = larger(change, PLATEAU_SHARE * fabs(value));
    return scale > 0 ? clamp(scale, 1 / ROW_SCALE_RANGE, ROW_SCALE_RANGE) : last;
}

static bool differentiate(Survey *survey, const double *x)
{
    Model *model = survey->model;
    Range all = {0, model->size};
    double objective = 0;
    if (!model->operations->evaluate(model, x, all, &objective, survey->rows)) {
        return false;
    }
    vector_fill(survey->row_weights, 0, model->row_count);
    model->operations->gradient(model, 1, survey->row_weights, all, survey->gradient);
    return vector_is_finite(survey->gradient, model->size) &&
           (!survey->is_prepared || curvature_evaluate_jacobian(&survey->curvature));
}

/* Without their signs. An infinite one is no clue, and counts as 0. */
static void hessian_diagonal(Survey *survey, double objective_weight, double *diagonal)
{
    Model *model = survey->model;
    const Sparsity *sparsity = &model->hessian_sparsity;
    model->operations->hessian(model, objective_weight, survey->row_weights,
                               survey->curvature.hessian);
    for (size_t j = 0; j < model->size; j++) {
        size_t end = sparsity->start[j + 1];
        bool has_entry = end > sparsity->start[j] && sparsity->column[end - 1] == j;
        double entry = has_entry ? fabs(survey->curvature.hessian[end - 1]) : 0;
        diagonal[j] = isfinite(entry) ? entry : 0;
    }
}

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static bool is_clue(double length)
{
    return length > 1 / LENGTH_RANGE && length < LENGTH_RANGE;
}

/* Sorts the clues among these numbers to the front, and returns how many there are. */
static size_t sort_clues(double *clues, size_t count)
{
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        clues[kept] = clues[i];
        kept += is_clue(clues[i]);
    }
    qsort(clues, kept, sizeof *clues, compare_numbers);
    return kept;
}

/* Halfway from one length to another, but by no more than a limit. */
static double towards(double length, double other)
{
    return length * sqrt(clamp(other / length, 1 / CLUE_SPREAD, CLUE_SPREAD));
}

/* Of an even number it is nearer the lower, since a length that is too short grows as the variable
 * moves, and one that is too long stays. 0 if there is no clue. */
static double median_clue(double *clues, size_t count)
{
    count = sort_clues(clues, count);
    return count > 0 ? towards(clues[(count - 1) / 2], clues[count / 2]) : 0;
}

static void index_columns(Survey *survey)
{
    const Model *model = survey->model;
    size_t entries = model->jacobian_sparsity.start[model->row_count];
    survey->row_lengths = vector_new(entries + 1, 0);
    survey->column_start = memory_new(model->size + 2, sizeof(size_t));
    for (size_t k = 0; k < entries; k++) {
        survey->column_start[model->jacobian_sparsity.column[k] + 2]++;
    }
    for (size_t j = 0; j < model->size; j++) {
        survey->column_start[j + 2] += survey->column_start[j + 1];
    }
}

/* A row's size is its value or, if that is less, the median change that its variables make. */
static double row_size(const Survey *survey, size_t r, double least_weight, double *scratch)
{
    const Sparsity *sparsity = &survey->model->jacobian_sparsity;
    double terms = 0;
    size_t count = 0;
    for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
        size_t j = sparsity->column[k];
        double entry = fabs(survey->curvature.jacobian[k]);
        terms += entry * fabs(survey->x[j]);
        if (survey->scaling->weight[j] >= least_weight) {
            scratch[count++] = entry * survey->scaling->length[j];
        }
    }
    double value = fabs(survey->rows[r]);
    return larger(value > CLUE_ROUNDINGS * (DBL_EPSILON * terms + survey->row_rounding[r]) ? value
                                                                                           : 0,
                  median_clue(scratch, count));
}

static void gather_row_clues(Survey *survey, double least_weight)
{
    const Model *model = survey->model;
    const Sparsity *sparsity = &model->jacobian_sparsity;
    double *scratch = vector_new(model->size, 0);
    size_t *next = memory_clone(&survey->column_start[1], model->size, sizeof(size_t));
    Random signs = {1}; /* so that the curvatures of a row and its mirror image do not cancel */
    for (size_t r = 0; r < model->row_count; r++) {
        double size = row_size(survey, r, least_weight, scratch);
        double factor = random_uniform(&signs, 0.5, 1.5);
        survey->row_weights[r] = is_clue(size) ? factor / size : 0;
        for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
            survey->row_lengths[next[sparsity->column[k]]++] =
                size / fabs(survey->curvature.jacobian[k]);
        }
    }
    hessian_diagonal(survey, 0, survey->bend);
    free(scratch);
    free(next);
}

/* From the clues that do not depend on the origin. The weight is 0 if there is none. */
static void choose_length(const Survey *survey, size_t j)
{
    const Model *model = survey->model;
    Scaling *scaling = survey->scaling;
    double below = survey->x[j] - model->lower[j];
    double above = model->upper[j] - survey->x[j];
    /* Near its minimum a parabola's own length is short by accident, so the others have a say. */
    double typical = sqrt(survey->stake / scaling->curve[j]);
    double clues[] = {larger(scaling->slope[j] / scaling->curve[j], typical), below, above, 0, 0};
    if (survey->bend != NULL) {
        size_t first = survey->column_start[j + 1];
        clues[3] = median_clue(&survey->row_lengths[first], survey->column_start[j + 2] - first);
        clues[4] = 1 / sqrt(survey->bend[j]);
    }
    size_t count = sort_clues(clues, sizeof clues / sizeof *clues);
    double length = median_clue(clues, count);
    scaling->length[j] = is_clue(typical) ? larger(length, LEAST_TYPICAL_SHARE * typical) : length;
    scaling->weight[j] = (double)count;
    if (model->scale != NULL && model->scale[j] > 0) {
        scaling->length[j] = clamp(model->scale[j], 1 / LENGTH_RANGE, LENGTH_RANGE);
        scaling->weight[j] = HINT_WEIGHT;
    }
}

/* A start is usually of the right size, but may be an offset: it only leans on a length. For a
 * variable without clues it is all that there is, unless the objective's stake tells. */
static void consult_start(const Survey *survey, size_t j)
{
    Scaling *scaling = survey->scaling;
    double size = fabs(survey->x[j]);
    if (scaling->weight[j] == 0) {
        size = is_clue(size) ? size : survey->stake / scaling->slope[j];
        scaling->length[j] = is_clue(size) ? size : 1;
        scaling->weight[j] = is_clue(size) ? START_WEIGHT : GUESS_WEIGHT;
    } else if (scaling->weight[j] < HINT_WEIGHT && is_clue(size)) {
        double width = survey->model->upper[j] - survey->model->lower[j];
        double length = towards(scaling->length[j], size);
        scaling->length[j] = is_clue(width) ? lesser(length, width) : length;
    }
}

/* Each round carries lengths of at least this weight one row further. The weak ones go only to
 * variables that have nothing else, and stay weak. */
static void spread_lengths(Survey *survey, double least_weight)
{
    Scaling *scaling = survey->scaling;
    bool is_weak = least_weight < 1;
    for (int round = 0; round < (is_weak ? 1 : SURVEY_ROUNDS); round++) {
        gather_row_clues(survey, least_weight);
        for (size_t j = 0; j < survey->model->size; j++) {
            if (!is_weak) {
                choose_length(survey, j);
            } else if (scaling->weight[j] == GUESS_WEIGHT) {
                choose_length(survey, j);
                scaling->weight[j] = lesser(scaling->weight[j], START_WEIGHT);
                consult_start(survey, j);
            }
        }
    }
}

static double median_stake(const Scaling *scaling, size_t size)
{
    double *stakes = vector_new(size, 0);
    for (size_t j = 0; j < size; j++) {
        double stake = objective_stake(scaling->slope[j], scaling->curve[j], scaling->length[j]);
        stakes[j] = scaling->weight[j] >= 1 ? stake : 0;
    }
    double median = median_clue(stakes, size);
    free(stakes);
    return median;
}

/* A slope that is only rounding would give a length that is only rounding. */
static void read_slopes(Survey *survey)
{
    Model *model = survey->model;
    Rounding rounding = {.rows = vector_new(model->row_count, 0),
                         .gradient = vector_new(model->size, 0)};
    if (model->operations->rounding != NULL) {
        model->operations->rounding(model, survey->row_weights, &rounding);
    }
    for (size_t j = 0; j < model->size; j++) {
        double slope = fabs(survey->gradient[j]);
        double noise =
            rounding.gradient[j] + DBL_EPSILON * survey->scaling->curve[j] * fabs(survey->x[j]);
        survey->scaling->slope[j] = slope > CLUE_ROUNDINGS * noise ? slope : 0;
    }
    survey->row_rounding = rounding.rows;
    free(rounding.gradient);
}

/* Moves each variable of `is_flat` by `reach` over the root of its curvature, and says whether
 * the curvature of any is then off by half. */
static bool probe_curvature(Survey *survey, const bool *is_flat, double reach)
{
    const Model *model = survey->model;
    const double *before = survey->scaling->curve;
    double *probe = vector_clone(survey->x, model->size);
    double *after = vector_new(model->size, 0);
    for (size_t j = 0; j < model->size; j++) {
        if (is_flat[j]) {
            probe[j] = lesser(probe[j] + reach / sqrt(before[j]), model->upper[j]);
        }
    }
    if (differentiate(survey, probe)) {
        hessian_diagonal(survey, 1, after);
    }
    bool is_any = false;
    for (size_t j = 0; j < model->size; j++) {
        is_any = is_any || (is_flat[j] && fabs(after[j] - before[j]) > 0.5 * before[j]);
    }
    free(probe);
    free(after);
    return is_any;
}

/* At the top or bottom of a parabola, and with no other clue, a length is where the curvature has
 * changed by half. One variable's move may change another's curvature, so all such variables get
 * the same stake, and bisect for its logarithm together. */
static void search_flat_lengths(Survey *survey)
{
    size_t size = survey->model->size;
    Scaling *scaling = survey->scaling;
    bool *is_flat = memory_new(size, sizeof(bool));
    bool is_any = false;
    for (size_t j = 0; j < size; j++) {
        is_flat[j] = scaling->weight[j] == 0 && scaling->curve[j] > 0;
        is_any = is_any || is_flat[j];
    }
    /* True parabolas have no such length. */
    if (is_any && probe_curvature(survey, is_flat, FLAT_SEARCH_RANGE)) {
        double reach = 1;
        double factor = FLAT_SEARCH_RANGE;
        for (int round = 1; round < FLAT_SEARCH_ROUNDS; round++) {
            factor = sqrt(factor);
            reach *= probe_curvature(survey, is_flat, reach) ? 1 / factor : factor;
        }
        for (size_t j = 0; j < size; j++) {
            if (is_flat[j]) {
                scaling->length[j] =
                    clamp(reach / sqrt(scaling->curve[j]), 1 / LENGTH_RANGE, LENGTH_RANGE);
                scaling->weight[j] = SEARCHED_WEIGHT;
            }
        }
    }
    if (is_any) {
        differentiate(survey, survey->x);
    }
    free(is_flat);
}

static void choose_lengths(Survey *survey)
{
    const Model *model = survey->model;
    bool has_rows = survey->is_prepared && model->row_count > 0;
    if (survey->is_prepared) {
        hessian_diagonal(survey, 1, survey->scaling->curve);
    }
    read_slopes(survey);
    for (int pass = 0; pass < 2; pass++) { /* the second knows the objective's stake */
        survey->stake = median_stake(survey->scaling, model->size);
        for (size_t j = 0; j < model->size; j++) {
            choose_length(survey, j);
        }
    }
    if (has_rows) {
        index_columns(survey);
        survey->bend = vector_new(model->size, 0);
        spread_lengths(survey, 1);
    }
    search_flat_lengths(survey);
    for (size_t j = 0; j < model->size; j++) {
        consult_start(survey, j);
    }
    if (has_rows) {
        spread_lengths(survey, START_WEIGHT);
    }
}

static void note_row_changes(const Survey *survey)
{
    const Sparsity *sparsity = &survey->model->jacobian_sparsity;
    Scaling *scaling = survey->scaling;
    for (size_t r = 0; survey->is_prepared && r < survey->model->row_count; r++) {
        for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
            double length = scaling->length[sparsity->column[k]];
            scaling->row[r] = larger(scaling->row[r], fabs(survey->curvature.jacobian[k]) * length);
        }
    }
}

static void survey_nearby(Survey *survey)
{
    const Model *model = survey->model;
    Scaling *scaling = survey->scaling;
    double *rows = vector_clone(survey->rows, model->row_count);
    double *probe = vector_new(model->size, 0);
    probe_point(model, survey->x, scaling->length, PROBE_DISTANCE, 1, probe);
    note_row_changes(survey);
    if (differentiate(survey, probe)) {
        note_row_changes(survey);
        for (size_t j = 0; j < model->size; j++) {
            scaling->slope[j] = larger(scaling->slope[j], fabs(survey->gradient[j]));
        }
        for (size_t r = 0; !survey->is_prepared && r < model->row_count; r++) {
            scaling->row[r] = fabs(survey->rows[r] - rows[r]) / PROBE_DISTANCE;
        }
    }
    for (size_t r = 0; r < model->row_count; r++) {
        bool is_rounding = fabs(rows[r]) <= CLUE_ROUNDINGS * survey->row_rounding[r];
        scaling->row[r] = row_scale(is_rounding ? 0 : rows[r], scaling->row[r], 1);
    }
    free(rows);
    free(probe);
}

void probe_point(const Model *model, const double *x, const double *scale, double distance,
                 uint64_t seed, double *probe)
{
    Random random = {seed};
    for (size_t j = 0; j < model->size; j++) {
        double move = distance * scale[j] * random_uniform(&random, 0.5, 1.5);
        move = random_below(&random, 2) == 0 ? move : -move;
        bool fits = x[j] + move >= model->lower[j] && x[j] + move <= model->upper[j];
        probe[j] = clamp(fits ? x[j] + move : x[j] - move, model->lower[j], model->upper[j]);
    }
}

static Survey survey_new(Scaling *scaling, Model *model, bool is_prepared, const double *x)
{
    return (Survey){.scaling = scaling,
                    .model = model,
                    .x = x,
                    .is_prepared = is_prepared,
                    .curvature = is_prepared ? curvature_new(model) : (Curvature){0},
                    .gradient = vector_new(model->size, 0),
                    .rows = vector_new(model->row_count, 0),
                    .row_weights = vector_new(model->row_count, 0)};
}

static void survey_free(Survey *survey)
{
    curvature_free(&survey->curvature);
    free(survey->gradient);
    free(survey->rows);
    free(survey->row_weights);
    free(survey->row_rounding);
    free(survey->row_lengths);
    free(survey->column_start);
    free(survey->bend);
}

bool scaling_measure(Scaling *scaling, Model *model, bool is_prepared, const double *x,
                     Error *error)
{
    scaling_free(scaling);
    scaling->length = vector_new(model->size, 0);
    scaling->weight = vector_new(model->size, 0);
    scaling->slope = vector_new(model->size, 0);
    scaling->curve = vector_new(model->size, 0);
    scaling->row = vector_new(model->row_count, 0);
    Survey survey = survey_new(scaling, model, is_prepared, x);
    bool is_defined = differentiate(&survey, x);
    if (is_defined) {
        choose_lengths(&survey);
        survey_nearby(&survey);
    } else {
        model->operations->explain(model, error);
        vector_fill(scaling->row, 1, model->row_count);
        for (size_t j = 0; j < model->size; j++) {
            choose_length(&survey, j);
            consult_start(&survey, j);
        }
    }
    survey_free(&survey);
    return is_defined;
}

void scaling_measure_rows(Scaling *scaling, Model *model, bool is_prepared, const double *x)
{
    Survey survey = survey_new(scaling, model, is_prepared, x);
    if (model->row_count > 0 && differentiate(&survey, x)) {
        read_slopes(&survey);
        vector_fill(scaling->row, 0, model->row_count);
        survey_nearby(&survey);
    }
    survey_free(&survey);
}

void scaling_free(Scaling *scaling)
{
    free(scaling->length);
    free(scaling->weight);
    free(scaling->slope);
    free(scaling->curve);
    free(scaling->row);
    *scaling = (Scaling){0};
}

double move_inside(double x, double lower, double upper, double length, double margin)
{
    double push = margin * lesser(length, upper - lower);
    return lesser(larger(x, lower + push), upper - push);
}
