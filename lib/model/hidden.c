#include "model/hidden.h"

#include "base/memory.h"

/* Room that doubles without a record of it: the next power of two. */
static size_t room_for(size_t count)
{
    size_t room = 1;
    while (room < count) {
        room *= 2;
    }
    return room;
}

static void *extend(void *items, bool is_first, size_t count, size_t added, size_t size)
{
    bool is_full = is_first || room_for(count + added) > room_for(count);
    return is_full ? memory_resize(items, room_for(count + added), size) : items;
}

static double *extend_numbers(const Model *model, double *numbers, size_t added, double value)
{
    numbers =
        extend(numbers, model->hidden_variable_count == 0, model->size, added, sizeof *numbers);
    vector_fill(&numbers[model->size], value, added);
    return numbers;
}

bool hidden_add_variable(Tape *tape, Model *model, const char *name, Shape shape, Error *error)
{
    size_t size = shape_size(shape);
    if (!graph_reserve(&tape->graph, DOUBLES_PER_VARIABLE * size, error)) {
        return false;
    }
    model->start = extend_numbers(model, model->start, size, 0);
    model->lower = extend_numbers(model, model->lower, size, -INFINITY);
    model->upper = extend_numbers(model, model->upper, size, INFINITY);
    model->scale = model->scale != NULL ? extend_numbers(model, model->scale, size, 0) : NULL;
    size_t count = model->variable_count + model->hidden_variable_count;
    model->variables =
        extend(model->variables, model->hidden_variable_count == 0, count, 1, sizeof(Variable));
    model->variables[count] = (Variable){text_clone(name), shape, model->size, .is_private = true};
    model->hidden_variable_count++;
    model->size += size;
    return true;
}

bool hidden_add_rows(Tape *tape, Model *model, const char *name, TermId residual, Error *error)
{
    Shape shape = graph_shape(&tape->graph, residual);
    if (!graph_reserve(&tape->graph, shape_size(shape), error)) {
        return false;
    }
    tape_add_residual(tape, residual, false);
    size_t count = model->constraint_count + model->hidden_constraint_count;
    model->constraints = extend(model->constraints, model->hidden_constraint_count == 0, count, 1,
                                sizeof(Constraint));
    model->constraints[count] = (Constraint){NULL, text_clone(name), shape, 1, model->row_count, 0};
    model->hidden_constraint_count++;
    model->row_count += shape_size(shape);
    return true;
}
