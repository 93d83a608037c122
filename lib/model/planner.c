#include "model/planner.h"

#include "base/memory.h"

#include <stdlib.h>

Slot planner_new_slots(Planner *planner, size_t count)
{
    Slot first = planner->next_slot;
    planner->next_slot += (Slot)count;
    return first;
}

static void emit(Program *program, MultiplyAdd item)
{
    program->items =
        memory_grow(program->items, &program->capacity, program->count + 1, sizeof item);
    program->items[program->count++] = item;
}

void planner_add(Planner *planner, Program *program, Sum *sum, Slot a, Slot b)
{
    if (!sum->has_terms && (a == planner->one || b == planner->one)) {
        *sum = (Sum){.slot = a == planner->one ? b : a, .has_terms = true};
        return;
    }
    if (!sum->owns_slot) {
        Slot slot = planner_new_slots(planner, 1);
        if (sum->has_terms) {
            emit(program, (MultiplyAdd){slot, sum->slot, planner->one});
        }
        *sum = (Sum){slot, true, true};
    }
    emit(program, (MultiplyAdd){sum->slot, a, b});
}

Slot planner_multiply(Planner *planner, Program *program, Slot a, Slot b)
{
    Sum product = {0};
    planner_add(planner, program, &product, a, b);
    return product.slot;
}

void planner_free(Planner *planner)
{
    free(planner->original);
    free(planner->link_start);
    free(planner->links);
    free(planner->curvatures);
    free(planner->gradients);
    free(planner->entries);
}
