#include "kkt/scaling.h"

#include "base/random.h"

#include <stdlib.h>

typedef struct {
    Scaling *scaling;
    Model *model;
    double *jacobian; /* NULL if the model is not prepared */
    double *gradient;
    double *no_weights;
} Survey;

static bool survey_point(Survey *survey, const double *x, double *rows)
{
    Model *model = survey->model;
    Scaling *scaling = survey->scaling;
    Range all = {0, model->size};
    double objective = 0;
    if (!model->operations->evaluate(model, x, all, &objective, rows)) {
        return false;
    }
    model->operations->gradient(model, 1, survey->no_weights, all, survey->gradient);
    if (!vector_is_finite(survey->gradient, model->size)) {
        return false;
    }
    const Sparsity *sparsity = &model->jacobian_sparsity;
    if (survey->jacobian != NULL) {
        model->operations->jacobian(model, survey->jacobian);
        if (!vector_is_finite(survey->jacobian, sparsity->start[model->row_count])) {
            return false;
        }
    }
    for (size_t j = 0; j < model->size; j++) {
        double change = fabs(survey->gradient[j]) * element_scale(model, j);
        scaling->objective = larger(scaling->objective, change);
    }
    for (size_t r = 0; survey->jacobian != NULL && r < model->row_count; r++) {
        for (size_t k = sparsity->start[r]; k < sparsity->start[r + 1]; k++) {
            double change = fabs(survey->jacobian[k]) * element_scale(model, sparsity->column[k]);
            scaling->row[r] = larger(scaling->row[r], change);
        }
    }
    return true;
}

static void survey_nearby(Survey *survey, const double *x, const double *rows)
{
    const Model *model = survey->model;
    double *probe = vector_new(model->size, 0);
    double *probe_rows = vector_new(model->row_count, 0);
    Random random = {1};
    for (size_t j = 0; j < model->size; j++) {
        double move = PROBE_DISTANCE * element_scale(model, j) * random_uniform(&random, 0.5, 1.5);
        move = random_below(&random, 2) == 0 ? move : -move;
        bool fits = x[j] + move >= model->lower[j] && x[j] + move <= model->upper[j];
        probe[j] = clamp(fits ? x[j] + move : x[j] - move, model->lower[j], model->upper[j]);
    }
    if (survey_point(survey, probe, probe_rows) && survey->jacobian == NULL) {
        for (size_t r = 0; r < model->row_count; r++) {
            survey->scaling->row[r] = fabs(probe_rows[r] - rows[r]) / PROBE_DISTANCE;
        }
    }
    free(probe);
    free(probe_rows);
}

bool scaling_measure(Scaling *scaling, Model *model, bool is_prepared, const double *x,
                     Error *error)
{
    size_t row_count = model->row_count;
    free(scaling->row);
    *scaling = (Scaling){.row = vector_new(row_count, 0)};
    Survey survey = {scaling, model, NULL, vector_new(model->size, 0), vector_new(row_count, 0)};
    if (is_prepared && row_count > 0) {
        survey.jacobian = vector_new(model->jacobian_sparsity.start[row_count], 0);
    }
    double *rows = vector_new(row_count, 0);
    bool is_defined = survey_point(&survey, x, rows);
    if (is_defined) {
        survey_nearby(&survey, x, rows);
    } else {
        model->operations->explain(model, error);
    }
    for (size_t r = 0; r < row_count; r++) {
        double scale = larger(scaling->row[r], PLATEAU_SHARE * fabs(rows[r]));
        scaling->row[r] = scale > 0 ? clamp(scale, 1 / ROW_SCALE_RANGE, ROW_SCALE_RANGE) : 1;
    }
    if (scaling->objective > 0) {
        scaling->objective =
            clamp(scaling->objective, 1 / OBJECTIVE_SCALE_RANGE, OBJECTIVE_SCALE_RANGE);
    }
    free(rows);
    free(survey.jacobian);
    free(survey.gradient);
    free(survey.no_weights);
    return is_defined;
}

void scaling_free(Scaling *scaling)
{
    free(scaling->row);
}

double move_inside(double x, double lower, double upper, double margin)
{
    double room = upper - lower;
    if (isfinite(lower)) {
        x = larger(x, lower + margin * lesser(magnitude(lower), room));
    }
    if (isfinite(upper)) {
        x = lesser(x, upper - margin * lesser(magnitude(upper), room));
    }
    return x;
}
