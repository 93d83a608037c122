#include "load/nl/outline.h"

#include "api/arguments.h"
#include "base/buffer.h"
#include "base/memory.h"
#include "load/nl/layout.h"

#include <math.h>
#include <stdlib.h>

static NlRange *ranges_new(size_t count)
{
    NlRange *ranges = memory_new(count, sizeof *ranges);
    for (size_t i = 0; i < count; i++) {
        ranges[i] = (NlRange){NAN, NAN};
    }
    return ranges;
}

NlNumbers nl_numbers_new(const NlHeader *header)
{
    return (NlNumbers){vector_new(header->variable_count, 0), memory_new(header->variable_count, 1),
                       ranges_new(header->variable_count), ranges_new(header->constraint_count)};
}

static bool check_ranges(const NlRange *ranges, size_t count, Error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!(ranges[i].lower < INFINITY && ranges[i].upper > -INFINITY)) {
            return nl_damaged("a bound is missing, or is no number", error);
        }
    }
    return true;
}

bool nl_numbers_check(const NlNumbers *numbers, const NlHeader *header, Error *error)
{
    return check_ranges(numbers->bounds, header->variable_count, error) &&
           check_ranges(numbers->ranges, header->constraint_count, error);
}

void nl_numbers_free(NlNumbers *numbers)
{
    free(numbers->start);
    free(numbers->has_start);
    free(numbers->bounds);
    free(numbers->ranges);
}

/* The names of defined variables, and of objectives, may follow those that are needed. */
static bool check_names(const NlFile *file, const NlHeader *header, Error *error)
{
    size_t count = file->columns.count;
    if (count < header->variable_count || count > header->variable_count + header->defined_count) {
        return error_set(error,
                         "the model has %zu variables, but the .col file names %zu; write the two "
                         "files again, together",
                         header->variable_count, count);
    }
    count = file->rows.count;
    if (file->rows.items != NULL && (count < header->constraint_count ||
                                     count > header->constraint_count + header->objective_count)) {
        return error_set(error,
                         "the model has %zu constraints, but the .row file has %zu names; write "
                         "the two files again, together, or remove the .row file",
                         header->constraint_count, count);
    }
    return true;
}

bool nl_outline_open(NlOutline *outline, const NlFile *file, Error *error)
{
    *outline = (NlOutline){.file = file};
    if (!nl_header_read(file->bytes, file->size, &outline->header, error) ||
        !check_names(file, &outline->header, error)) {
        return false;
    }
    size_t size = outline->header.variable_count;
    size_t bodies = outline->header.constraint_count;
    outline->position = memory_new(size, sizeof *outline->position);
    outline->variables = memory_new(size, sizeof *outline->variables);
    outline->rows = memory_new(2 * bodies, sizeof *outline->rows);
    outline->first_row = memory_new(bodies + 1, sizeof *outline->first_row);
    outline->constraints = memory_new(bodies, sizeof *outline->constraints);
    outline->arrays = vector_new(3 * size, 0);
    return nl_lay_out((NameList){file->columns.items, size}, file->arrays, outline->variables,
                      &outline->variable_count, outline->position, error);
}

void nl_outline_free(NlOutline *outline)
{
    free(outline->position);
    free(outline->variables);
    free(outline->rows);
    free(outline->first_row);
    free(outline->constraints);
    free(outline->arrays);
}

static void describe_variables(const NlOutline *outline, const NlNumbers *numbers)
{
    size_t size = outline->header.variable_count;
    double *arrays = outline->arrays;
    for (size_t j = 0; j < size; j++) {
        arrays[outline->position[j]] = numbers->start[j];
        arrays[size + outline->position[j]] = numbers->bounds[j].lower;
        arrays[2 * size + outline->position[j]] = numbers->bounds[j].upper;
    }
    for (size_t i = 0; i < outline->variable_count; i++) {
        asymm_variable *variable = &outline->variables[i];
        variable->start = arrays;
        variable->lower = arrays + size;
        variable->upper = arrays + 2 * size;
        arrays += argument_size(variable->rows, variable->columns);
    }
}

/* Returns how many have a row. */
static size_t describe_constraints(NlOutline *outline, const NlRange *ranges)
{
    const char **names = outline->file->rows.items;
    size_t count = 0;
    outline->row_count = 0;
    for (size_t i = 0; i < outline->header.constraint_count; i++) {
        NlRange range = ranges[i];
        if (isfinite(range.lower) && range.lower != range.upper) {
            outline->rows[outline->row_count++] = (NlRow){i, -1, range.lower};
        }
        if (isfinite(range.upper)) {
            outline->rows[outline->row_count++] = (NlRow){i, 1, range.upper};
        }
        outline->first_row[i + 1] = outline->row_count;
        if (outline->row_count > outline->first_row[i]) {
            outline->constraints[count++] = (asymm_constraint){
                .name = names != NULL ? names[i] : NULL,
                .rows = outline->row_count - outline->first_row[i],
                .flags = range.lower == range.upper ? ASYMM_EQUALITY : 0,
            };
        }
    }
    return count;
}

asymm_callbacks nl_outline_describe(NlOutline *outline, const NlNumbers *numbers)
{
    describe_variables(outline, numbers);
    return (asymm_callbacks){.layout = ASYMM_LAYOUT,
                             .variables = outline->variables,
                             .variable_count = outline->variable_count,
                             .constraints = outline->constraints,
                             .constraint_count = describe_constraints(outline, numbers->ranges)};
}

/* Makes each constraint read as the scalar comparison, or the chain, that it is. */
static void spell_constraints(const NlOutline *outline, Model *model)
{
    for (size_t i = 0; i < model->constraint_count; i++) {
        Constraint *constraint = &model->constraints[i];
        const NlRow *row = &outline->rows[constraint->offset];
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

/* An array has a start if one of its elements does. */
static void mark_starts(const NlOutline *outline, const char *has_start, Model *model)
{
    bool *is_given = memory_new(model->size, sizeof *is_given);
    for (size_t j = 0; j < model->size; j++) {
        is_given[outline->position[j]] = has_start[j] != 0;
    }
    for (size_t i = 0; i < model->variable_count; i++) {
        Variable *variable = &model->variables[i];
        variable->has_start = false;
        for (size_t k = 0; k < shape_size(variable->shape); k++) {
            variable->has_start = variable->has_start || is_given[variable->offset + k];
        }
    }
    free(is_given);
}

void nl_outline_finish(const NlOutline *outline, const NlNumbers *numbers, Model *model)
{
    spell_constraints(outline, model);
    mark_starts(outline, numbers->has_start, model);
}

bool nl_refuse_ordered_sets(Error *error)
{
    return error_set(error, "the model has special ordered sets, and asymm solves only "
                            "continuous problems; remove them");
}
