#include "load/nl/ampl_model.h"

#include "api/callback_model.h"
#include "base/memory.h"
#include "load/nl/ampl.h"

#include <stdlib.h>

/* It has copies of the outline's arrays, which it outlives. */
typedef struct {
    Ampl *ampl;
    size_t *position; /* in x, by column */
    NlRow *rows;
    size_t row_count;
    size_t *first_row; /* by constraint, and one more */

    double *x; /* these are in the file's order */
    double *gradient;
    double *by_body;
    double *jacobian;
} Nl;

static double *point_in_file_order(Nl *nl, const double *x)
{
    for (size_t j = 0; j < nl->ampl->variable_count; j++) {
        nl->x[j] = x[nl->position[j]];
    }
    return nl->x;
}

static int values(void *data, const double *x, double *f, double *c)
{
    Nl *nl = data;
    bool ok = ampl_values(nl->ampl, point_in_file_order(nl, x), f, nl->by_body);
    for (size_t r = 0; r < nl->row_count; r++) {
        c[r] = nl->rows[r].sign * (nl->by_body[nl->rows[r].body] - nl->rows[r].end);
    }
    /* A body without rows can fail too, and then those after it were not computed. */
    return !ok || (vector_is_finite(c, nl->row_count) &&
                   !vector_is_finite(nl->by_body, nl->ampl->constraint_count));
}

static int derivatives(void *data, const double *x, double *gradient, double *jacobian)
{
    Nl *nl = data;
    const AmplPattern *pattern = &nl->ampl->jacobian;
    ampl_derivatives(nl->ampl, point_in_file_order(nl, x), nl->gradient, nl->jacobian);
    for (size_t j = 0; j < nl->ampl->variable_count; j++) {
        gradient[nl->position[j]] = nl->gradient[j];
    }
    for (size_t k = 0; k < pattern->count; k++) {
        const size_t *first = &nl->first_row[pattern->rows[k]];
        for (size_t r = first[0]; r < first[1]; r++) {
            *jacobian++ = nl->rows[r].sign * nl->jacobian[k];
        }
    }
    return 0;
}

static int hessian(void *data, const double *x, double f_weight, const double *c_weights,
                   double *triangle)
{
    Nl *nl = data;
    vector_fill(nl->by_body, 0, nl->ampl->constraint_count);
    for (size_t r = 0; r < nl->row_count; r++) {
        nl->by_body[nl->rows[r].body] += nl->rows[r].sign * c_weights[r];
    }
    return !ampl_hessian(nl->ampl, point_in_file_order(nl, x), f_weight, nl->by_body, triangle);
}

static void release(void *data)
{
    Nl *nl = data;
    ampl_close(nl->ampl);
    free(nl->position);
    free(nl->rows);
    free(nl->first_row);
    free(nl->x);
    free(nl->gradient);
    free(nl->by_body);
    free(nl->jacobian);
    free(nl);
}

/* `places` has room for four numbers an entry, and the result points into it. */
static asymm_sparsity describe_jacobian(const Nl *nl, size_t *places)
{
    const AmplPattern *pattern = &nl->ampl->jacobian;
    size_t *columns = places + 2 * pattern->count;
    size_t count = 0;
    for (size_t k = 0; k < pattern->count; k++) {
        const size_t *first = &nl->first_row[pattern->rows[k]];
        for (size_t r = first[0]; r < first[1]; r++) {
            places[count] = r;
            columns[count++] = nl->position[pattern->columns[k]];
        }
    }
    return (asymm_sparsity){count, places, columns};
}

/* The library has its own copy of the pattern, so ours can be renumbered in place. */
static asymm_sparsity describe_hessian(const Nl *nl)
{
    AmplPattern *pattern = &nl->ampl->hessian;
    for (size_t k = 0; k < pattern->count; k++) {
        pattern->rows[k] = nl->position[pattern->rows[k]];
        pattern->columns[k] = nl->position[pattern->columns[k]];
    }
    return (asymm_sparsity){pattern->count, pattern->rows, pattern->columns};
}

static Nl *nl_new(Ampl *ampl, const NlOutline *outline)
{
    Nl *nl = memory_new(1, sizeof *nl);
    *nl = (Nl){.ampl = ampl,
               .position = memory_clone(outline->position, ampl->variable_count, sizeof(size_t)),
               .rows = memory_clone(outline->rows, outline->row_count, sizeof(NlRow)),
               .row_count = outline->row_count,
               .first_row =
                   memory_clone(outline->first_row, ampl->constraint_count + 1, sizeof(size_t)),
               .x = vector_new(ampl->variable_count, 0),
               .gradient = vector_new(ampl->variable_count, 0),
               .by_body = vector_new(ampl->constraint_count, 0),
               .jacobian = vector_new(ampl->jacobian.count, 0)};
    return nl;
}

bool ampl_is_built_in(void)
{
    return true;
}

Model *ampl_model_new(NlOutline *outline, Error *error)
{
    Ampl *ampl = ampl_open(outline->file->path, &outline->header, error);
    if (ampl == NULL) {
        return NULL;
    }
    asymm_callbacks callbacks = nl_outline_describe(outline, &ampl->numbers);
    Nl *nl = nl_new(ampl, outline);
    size_t *places = memory_new(4 * ampl->jacobian.count, sizeof *places);
    callbacks.values = values;
    callbacks.derivatives = derivatives;
    callbacks.release = release;
    callbacks.data = nl;
    callbacks.jacobian_sparsity = describe_jacobian(nl, places);
    if (ampl->hessian.rows != NULL) {
        callbacks.hessian = hessian;
        callbacks.hessian_sparsity = describe_hessian(nl);
    }
    Model *model = callback_model_new(&callbacks, error);
    free(places);
    if (model == NULL) {
        release(nl);
        return NULL;
    }
    model->is_maximized = ampl_is_maximized(ampl);
    nl_outline_finish(outline, &ampl->numbers, model);
    return model;
}
