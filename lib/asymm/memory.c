#include "asymm/memory.h"

#include "base/memory.h"
#include "slice/spans.h"

#include <stdlib.h>
#include <string.h>

enum { OPTIONAL_TRAIL = 5 };

static void *create(const Solve *solve)
{
    AsymmMemory *memory = memory_new(1, sizeof *memory);
    *memory = (AsymmMemory){.solve = solve,
                            .penalty = vector_new(solve->slice->model->row_count, 0),
                            .edges = memory_new(solve->links->count, sizeof(Edge))};
    return memory;
}

static void forget(void *self)
{
    AsymmMemory *memory = self;
    trail_clear(&memory->trail);
    vector_fill(memory->penalty, 0, memory->solve->slice->model->row_count);
    for (size_t link = 0; link < memory->solve->slice->border_count; link++) {
        edge_free(&memory->edges[link]);
    }
}

static void destroy(void *self)
{
    AsymmMemory *memory = self;
    forget(memory);
    free(memory->penalty);
    free(memory->edges);
    free(memory);
}

static void reset_border(void *self, size_t link)
{
    AsymmMemory *memory = self;
    const Border *border = &memory->solve->slice->borders[link];
    trail_clear(&memory->trail);
    edge_free(&memory->edges[link]);
    memory->edges[link] = edge_new(border->element, border->size);
}

/* Its elements are written as runs of consecutive ones. */
static void put_edge(Buffer *out, const Edge *edge)
{
    wire_put_numbers(out, edge->multiplier, edge->size);
    wire_put_numbers(out, edge->penalty, edge->size);
    for (size_t k = 0; k < edge->size;) {
        size_t first = k++;
        while (k < edge->size && edge->element[k] == edge->element[k - 1] + 1) {
            k++;
        }
        wire_put_uint(out, edge->element[first]);
        wire_put_uint(out, k - first);
    }
}

static void put_trail(Buffer *out, const AsymmMemory *memory)
{
    if (memory->trail.count > 0 && memory->trail.width <= WIDEST_STORED_TRAIL) {
        Buffer value = {0};
        wire_put_uint(&value, memory->trail_mark);
        trail_put(&value, &memory->trail);
        wire_put_optional(out, OPTIONAL_TRAIL, &value);
        buffer_free(&value);
    }
}

static void save(const void *self, Buffer *state)
{
    const AsymmMemory *memory = self;
    const Links *links = memory->solve->links;
    const Model *model = memory->solve->slice->model;
    spans_put(state, model, BY_CONSTRAINT, memory->penalty);
    wire_put_uint(state, spans_layout(model));
    wire_put_uint(state, links->count);
    for (size_t link = 0; link < links->count; link++) {
        wire_put_text(state, links->link[link].name);
        put_edge(state, &memory->edges[link]);
    }
    put_trail(state, memory);
}

/* `link` is past the last if the stored edge is of no use. */
static void get_edge(AsymmMemory *memory, Reader *reader, size_t link, bool applies)
{
    Slice *slice = memory->solve->slice;
    bool is_used = link < slice->border_count;
    Numbers multipliers = wire_get_numbers(reader);
    Numbers penalties = wire_get_numbers(reader);
    size_t size = wire_require(reader, multipliers.count == penalties.count) ? penalties.count : 0;
    size_t limit = is_used ? slice->model->size : UINT32_MAX;
    uint32_t *element = memory_new(size, sizeof *element);
    for (size_t k = 0; k < size && reader->ok;) {
        size_t first = (size_t)wire_get_uint(reader, limit);
        size_t count = (size_t)wire_get_uint(reader, size - k);
        wire_require(reader, count > 0 && count <= limit - first);
        for (size_t i = 0; i < count; i++) {
            element[k++] = (uint32_t)(first + i);
        }
    }
    if (!is_used || !applies) {
        free(element);
        return;
    }
    border_set_elements(&slice->borders[link], element, size);
    reset_border(memory, link);
    for (size_t k = 0; k < size; k++) {
        memory->edges[link].multiplier[k] = numbers_at(multipliers, k);
        memory->edges[link].penalty[k] = larger(0, numbers_at(penalties, k));
    }
}

static void load(void *self, Reader *state, bool applies)
{
    AsymmMemory *memory = self;
    const Links *links = memory->solve->links;
    const Model *model = memory->solve->slice->model;
    spans_get(state, model, BY_CONSTRAINT, applies ? memory->penalty : NULL);
    for (size_t r = 0; r < model->row_count; r++) {
        memory->penalty[r] = larger(0, memory->penalty[r]);
    }
    /* Edges list elements by their place in x, so they fit only while the variables are the same.
     */
    bool fits = wire_get_uint(state, UINT64_MAX) == spans_layout(model);
    bool is_in_order = fits; /* as the trail needs the edges to be */
    uint64_t count = wire_get_uint(state, state->left);
    for (uint64_t place = 0; place < count && state->ok; place++) {
        char name[NODE_NAME_LIMIT + 1];
        wire_get_text(state, name, sizeof name);
        size_t link = fits ? 0 : links->count;
        while (link < links->count && strcmp(name, links->link[link].name) != 0) {
            link++;
        }
        is_in_order = is_in_order && link == place;
        get_edge(memory, state, link, applies);
    }
    Reader trail;
    if (applies && is_in_order && wire_find_optional(state, OPTIONAL_TRAIL, &trail)) {
        trail_clear(&memory->trail);
        memory->trail_mark = wire_get_uint(&trail, UINT64_MAX);
        memory->trail = trail_get(&trail);
    }
}

static LinkFigures link_figures(const void *self, size_t link)
{
    const Edge *edge = &((const AsymmMemory *)self)->edges[link];
    return (LinkFigures){edge->disagreement, edge->size > 0 ? edge->penalty[0] : 0};
}

static void gaps(const void *self, size_t link, double *out)
{
    const AsymmMemory *memory = self;
    const Edge *edge = &memory->edges[link];
    for (size_t k = 0; k < edge->size; k++) {
        double x = memory->solve->iterate->x[edge->element[k]];
        out[edge->element[k]] = fabs(x - edge->their_value[k]) /
                                scale_at(memory->solve->iterate->scaling.length[edge->element[k]],
                                         memory->solve->slice->model->start[edge->element[k]], x);
    }
}

const MethodMemory ASYMM_MEMORY = {create, destroy, reset_border, forget,
                                   save,   load,    link_figures, gaps};
