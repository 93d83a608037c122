#include "model/reduction.h"

#include "base/memory.h"
#include "base/simd.h"

#include <stdlib.h>

/* In place of a term's owner: it has users that need it whole. */
static const TermId STORED = UINT32_MAX;

static size_t tile_count(const Term *terms, const Term *term)
{
    return range_groups(term_elements(&terms[term->a]), TILE).end;
}

static bool is_long_reduction(const Term *terms, const Term *term)
{
    return term->is_live && term->varies && term_is_reduction(term) && tile_count(terms, term) > 1;
}

static bool may_be_member(const Term *term)
{
    return term->kind == TERM_FUNCTION && term->varies &&
           shape_size(term->shape) >= SMALLEST_MEMBER;
}

/* By term: the reduction that it is, or that it is a member of, or else STORED. */
static TermId *find_owners(const Graph *graph, const bool *is_output)
{
    TermId *owners = memory_new(graph->term_count, sizeof *owners);
    for (TermId id = (TermId)graph->term_count; id-- > 1;) {
        const Term *term = &graph->terms[id];
        if (is_long_reduction(graph->terms, term)) {
            owners[id] = id;
        } else if (!term->is_live || is_output[id] || !may_be_member(term)) {
            owners[id] = STORED;
        }
        for (size_t k = 0; term->is_live && k < term_operand_count(term); k++) {
            TermId *owner = &owners[term_operand(term, k)];
            bool is_in_step =
                owners[id] == id || (owners[id] != STORED && view_is_contiguous(term->views[k]));
            *owner =
                is_in_step && (*owner == NO_TERM || *owner == owners[id]) ? owners[id] : STORED;
        }
    }
    return owners;
}

static void lay_out(Term *terms, const Term *term)
{
    Reduction *reduction = term->reduction;
    reduction->sums = vector_new(tile_count(terms, term), 0);
    reduction->tiles = vector_new(2 * reduction->member_count * TILE, 0);
    for (size_t k = 0; k < reduction->member_count; k++) {
        Term *member = &terms[reduction->members[k]];
        member->is_tiled = true;
        member->values = reduction->tiles + 2 * k * TILE;
        member->adjoints = member->values + TILE;
    }
}

void reductions_attach(Graph *graph, const bool *is_output)
{
    TermId *owners = find_owners(graph, is_output);
    for (TermId id = 1; id < graph->term_count; id++) {
        if (owners[id] == STORED) {
            continue;
        }
        Term *owner = &graph->terms[owners[id]];
        if (owner->reduction == NULL) {
            owner->reduction = memory_new(1, sizeof *owner->reduction);
        }
        Reduction *reduction = owner->reduction;
        if (owners[id] == id) {
            lay_out(graph->terms, owner);
        } else {
            reduction->members = memory_grow(reduction->members, &reduction->member_capacity,
                                             reduction->member_count + 1, sizeof id);
            reduction->members[reduction->member_count++] = id;
        }
    }
    free(owners);
}

bool reductions_release_members(Graph *graph)
{
    bool had_members = false;
    for (size_t id = 1; id < graph->term_count; id++) {
        Term *term = &graph->terms[id];
        had_members = had_members || term->is_tiled;
        term->is_tiled = false;
        if (term->reduction != NULL) {
            term->reduction->member_count = 0;
        }
    }
    return had_members;
}

void reductions_free(Graph *graph)
{
    for (size_t id = 1; id < graph->term_count; id++) {
        Reduction *reduction = graph->terms[id].reduction;
        if (reduction != NULL) {
            free(reduction->sums);
            free(reduction->members);
            free(reduction->tiles);
            free(reduction);
        }
    }
}

static Range reached_inputs(const Term *terms, const Term *term)
{
    return range_hull(terms[term->a].reach, terms[term->b].reach);
}

static void compute_members(const Term *terms, const Reduction *reduction, Range range)
{
    for (size_t k = 0; k < reduction->member_count; k++) {
        operation_forward(terms, &terms[reduction->members[k]], range);
    }
}

void reduction_forward(const Term *terms, const Term *term)
{
    const Reduction *reduction = term->reduction;
    Range tiles = range_groups(reached_inputs(terms, term), TILE);
    for (size_t tile = tiles.begin; tile < tiles.end; tile++) {
        Range range = range_part(term_elements(&terms[term->a]), tile, TILE);
        compute_members(terms, reduction, range);
        reduction->sums[tile] = operation_reduce(terms, term, range);
    }
    *term->values = simd_sum(reduction->sums, tile_count(terms, term));
}

void reduction_reverse(const Term *terms, const Term *term, Sweep sweep)
{
    const Reduction *reduction = term->reduction;
    Range inputs = reached_inputs(terms, term);
    /* With no weight, as for a constraint that has slack, every share is zero. */
    Range tiles = *term->adjoints != 0 ? range_groups(inputs, TILE) : (Range){0, 0};
    for (size_t tile = tiles.begin; tile < tiles.end; tile++) {
        Range range = range_part(inputs, tile, TILE);
        compute_members(terms, reduction, range);
        for (size_t k = 0; k < reduction->member_count; k++) {
            if (!terms[reduction->members[k]].is_overwritten) {
                simd_clear(terms[reduction->members[k]].adjoints, TILE);
            }
        }
        operation_reduce_reverse(terms, term, range, sweep);
        for (size_t k = reduction->member_count; k-- > 0;) {
            const Term *member = &terms[reduction->members[k]];
            operation_reverse(terms, member, range_overlap(range, member->reach), sweep);
        }
    }
}
