#include "report/selection.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

typedef enum { KIND_SHARED, KIND_PUBLIC, KIND_PRIVATE } Kind;

static int compare_names(const void *a, const void *b)
{
    return strcmp(((const Variable *)a)->name, ((const Variable *)b)->name);
}

/* The variables take turns, so that a large one does not crowd out the rest. */
static void take_turns(Selection *selection, const Variable *variables, size_t count)
{
    for (size_t turn = 0; turn < HISTORY_ELEMENT_LIMIT; turn++) {
        for (size_t v = 0; v < count && selection->count < HISTORY_ELEMENT_LIMIT; v++) {
            if (turn < shape_size(variables[v].shape)) {
                selection->indices[selection->count++] = variables[v].offset + turn;
            }
        }
    }
}

static void select_kind(Selection *selection, const Model *model, const bool *is_shared, Kind kind)
{
    Variable *variables = memory_new(model->variable_count, sizeof *variables);
    size_t count = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        Kind if_unshared = model->variables[v].is_private ? KIND_PRIVATE : KIND_PUBLIC;
        if ((is_shared[v] ? KIND_SHARED : if_unshared) == kind) {
            variables[count++] = model->variables[v];
        }
    }
    /* Neighbours that cannot follow all should follow the same, however each declared them. */
    if (kind == KIND_SHARED && count > HISTORY_ELEMENT_LIMIT) {
        qsort(variables, count, sizeof *variables, compare_names);
    }
    take_turns(selection, variables, count);
    free(variables);
}

Selection selection_of(const Model *model, const Node *node)
{
    bool *is_shared = memory_new(model->variable_count, sizeof *is_shared);
    if (node != NULL) {
        node_mark_shared(node, is_shared);
    }
    Selection selection = {0};
    select_kind(&selection, model, is_shared, KIND_SHARED);
    select_kind(&selection, model, is_shared, KIND_PUBLIC);
    selection.public_count = selection.count;
    select_kind(&selection, model, is_shared, KIND_PRIVATE);
    free(is_shared);
    return selection;
}
