#include "model/signature.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>

static int compare_offset(const void *key, const void *item)
{
    const Variable *variable = item;
    size_t offset = *(const size_t *)key;
    return offset < variable->offset ? -1 : offset > variable->offset;
}

/* Its offset differs between nodes. Its source is its name. */
static uint64_t hash_variable(const Graph *graph, const Model *model, const Term *term)
{
    size_t offset = (size_t)term->views[0].offset;
    const Variable *variable = model->variable_count == 0
                                   ? NULL
                                   : bsearch(&offset, model->variables, model->variable_count,
                                             sizeof *variable, compare_offset);
    if (variable != NULL && variable->is_private) {
        return 0;
    }
    return hash_text(1, graph->sources[term->place.source].text) | 1;
}

static uint64_t hash_term(const uint64_t *hashes, const Term *term)
{
    uint64_t hash = hash_count(hash_count(term->kind, term->function), term->shape.rows);
    hash = hash_count(hash, term->shape.columns);
    for (size_t k = 0; k < 2; k++) {
        hash = hash_count(hash, (uint64_t)term->views[k].offset);
        hash = hash_count(hash, (uint64_t)term->views[k].row_step);
        hash = hash_count(hash, (uint64_t)term->views[k].column_step);
    }
    if (term->kind == TERM_CONSTANT) {
        hash = hash_bytes(hash, term->values, shape_size(term->shape) * sizeof *term->values);
    } else if (term->kind == TERM_GATHER || term->kind == TERM_GROUP_SUM) {
        hash = hash_bytes(hash, term->list, term->list_size * sizeof *term->list);
    }
    for (size_t k = 0; k < term_operand_count(term); k++) {
        if (hashes[term_operand(term, k)] == 0) {
            return 0;
        }
        hash = hash_count(hash, hashes[term_operand(term, k)]);
    }
    return hash | 1;
}

uint64_t signature_of(Signatures *signatures, const Graph *graph, const Model *model,
                      const Comparisons *comparisons)
{
    uint64_t *hashes = signatures->hashes =
        memory_grow(signatures->hashes, &signatures->capacity, graph->term_count, sizeof *hashes);
    for (size_t id = signatures->count > 0 ? signatures->count : 1; id < graph->term_count; id++) {
        const Term *term = &graph->terms[id];
        hashes[id] = term->kind == TERM_VARIABLE ? hash_variable(graph, model, term)
                                                 : hash_term(hashes, term);
    }
    signatures->count = graph->term_count;
    uint64_t hash = 1;
    for (size_t k = 0; k < comparisons->count; k++) {
        if (hashes[comparisons->residuals[k]] == 0) {
            return 0;
        }
        hash = hash_count(hash, hashes[comparisons->residuals[k]]);
    }
    return hash | 1;
}
