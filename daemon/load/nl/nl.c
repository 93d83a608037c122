/* Puts a .nl model behind the callbacks of asymm.h. A constraint is a body within a range, and
 * gets a row for each finite end, with the signs that it would have as an expression. */
#include "load/nl/nl.h"

#include "api/arguments.h"
#include "api/callback_model.h"
#include "base/buffer.h"
#include "base/memory.h"
#include "load/nl/ampl.h"
#include "load/nl/nl_layout.h"

#include <math.h>
#include <stdlib.h>

/* The row is sign * (body - end). */
typedef struct {
    size_t body;
    double sign;
    double end;
} Row;

typedef struct {
    Ampl *ampl;
    size_t *position; /* in x, by column */
    Row *rows;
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

static Nl *nl_new(Ampl *ampl)
{
    Nl *nl = memory_new(1, sizeof *nl);
    *nl = (Nl){.ampl = ampl,
               .position = memory_new(ampl->variable_count, sizeof(size_t)),
               .rows = memory_new(2 * ampl->constraint_count, sizeof(Row)),
               .first_row = memory_new(ampl->constraint_count + 1, sizeof(size_t)),
               .x = vector_new(ampl->variable_count, 0),
               .gradient = vector_new(ampl->variable_count, 0),
               .by_body = vector_new(ampl->constraint_count, 0),
               .jacobian = vector_new(ampl->jacobian.count, 0)};
    for (size_t i = 0; i < ampl->constraint_count; i++) {
        AmplRange range = ampl->ranges[i];
        if (isfinite(range.lower) && range.lower != range.upper) {
            nl->rows[nl->row_count++] = (Row){i, -1, range.lower};
        }
        if (isfinite(range.upper)) {
            nl->rows[nl->row_count++] = (Row){i, 1, range.upper};
        }
        nl->first_row[i + 1] = nl->row_count;
    }
    return nl;
}

/* `numbers` has room for three of each column, and the variables point into it. */
static void describe_variables(const Nl *nl, asymm_variable *variables, size_t count,
                               double *numbers)
{
    size_t size = nl->ampl->variable_count;
    for (size_t j = 0; j < size; j++) {
        numbers[nl->position[j]] = nl->ampl->start[j];
        numbers[size + nl->position[j]] = nl->ampl->bounds[j].lower;
        numbers[2 * size + nl->position[j]] = nl->ampl->bounds[j].upper;
    }
    for (asymm_variable *variable = variables; variable < variables + count; variable++) {
        variable->start = numbers;
        variable->lower = numbers + size;
        variable->upper = numbers + 2 * size;
        numbers += argument_size(variable->rows, variable->columns);
    }
}

static size_t describe_constraints(const Nl *nl, NameList names, asymm_constraint *constraints)
{
    size_t count = 0;
    for (size_t i = 0; i < nl->ampl->constraint_count; i++) {
        AmplRange range = nl->ampl->ranges[i];
        size_t rows = nl->first_row[i + 1] - nl->first_row[i];
        if (rows > 0) {
            constraints[count++] = (asymm_constraint){
                .name = names.items != NULL ? names.items[i] : NULL,
                .rows = rows,
                .flags = range.lower == range.upper ? ASYMM_EQUALITY : 0,
            };
        }
    }
    return count;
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

/* Makes each constraint read as the scalar comparison, or the chain, that it is. */
static void spell_constraints(const Nl *nl, Model *model)
{
    for (size_t i = 0; i < model->constraint_count; i++) {
        Constraint *constraint = &model->constraints[i];
        const Row *row = &nl->rows[constraint->offset];
        constraint->comparisons = constraint->shape.rows;
        constraint->shape = (Shape){0, 1, 1};
        Buffer text = {0};
        if (constraint->comparisons == 2) {
            buffer_format(&text, "%.15g <= ", row->end);
            row++;
        }
        const char *relation = row->sign > 0 ? "<=" : ">=";
        buffer_format(&text, "body[%zu] %s %.15g", row->body,
                      model->is_equality[constraint->offset] ? "==" : relation, row->end);
        free(constraint->text);
        constraint->text = text.data;
    }
}

static Model *build_model(Nl *nl, const NlFile *file, Error *error)
{
    const Ampl *ampl = nl->ampl;
    asymm_variable *variables = memory_new(ampl->variable_count, sizeof *variables);
    asymm_constraint *constraints = memory_new(ampl->constraint_count, sizeof *constraints);
    double *numbers = vector_new(3 * ampl->variable_count, 0);
    size_t *places = memory_new(4 * ampl->jacobian.count, sizeof *places);
    asymm_callbacks callbacks = {.layout = ASYMM_LAYOUT,
                                 .variables = variables,
                                 .constraints = constraints,
                                 .values = values,
                                 .derivatives = derivatives,
                                 .hessian = ampl->hessian.rows != NULL ? hessian : NULL,
                                 .release = release,
                                 .data = nl};
    Model *model = NULL;
    if (nl_lay_out((NameList){file->columns.items, ampl->variable_count}, file->arrays, variables,
                   &callbacks.variable_count, nl->position, error)) {
        describe_variables(nl, variables, callbacks.variable_count, numbers);
        callbacks.constraint_count = describe_constraints(nl, file->rows, constraints);
        callbacks.jacobian_sparsity = describe_jacobian(nl, places);
        callbacks.hessian_sparsity = describe_hessian(nl);
        model = callback_model_new(&callbacks, error);
    }
    free(places);
    free(numbers);
    free(constraints);
    free(variables);
    return model;
}

/* The names of defined variables, and of objectives, may follow those that are needed. */
static bool check_names(const NlFile *file, const Ampl *ampl, Error *error)
{
    size_t count = file->columns.count;
    if (count < ampl->variable_count || count > ampl->variable_count + ampl->defined_count) {
        return error_set(error,
                         "the model has %zu variables, but the .col file names %zu; write the two "
                         "files again, together",
                         ampl->variable_count, count);
    }
    count = file->rows.count;
    if (file->rows.items != NULL && (count < ampl->constraint_count ||
                                     count > ampl->constraint_count + ampl->objective_count)) {
        return error_set(error,
                         "the model has %zu constraints, but the .row file has %zu names; write "
                         "the two files again, together, or remove the .row file",
                         ampl->constraint_count, count);
    }
    return true;
}

Model *nl_load(const NlFile *file, Error *error)
{
    Ampl *ampl = ampl_open(file->path, file->size, error);
    if (ampl == NULL) {
        return NULL;
    }
    Nl *nl = nl_new(ampl);
    Model *model = check_names(file, ampl, error) ? build_model(nl, file, error) : NULL;
    if (model == NULL) {
        release(nl);
        return NULL;
    }
    spell_constraints(nl, model);
    return model;
}
