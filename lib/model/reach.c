#include "model/reach.h"

#include "model/operation.h"

static Range through_gather(const Term *term, Range reach)
{
    Range range = {0, range_is_empty(reach) ? 0 : term->list_size};
    while (range.begin < range.end && !range_has(reach, term->list[range.begin])) {
        range.begin++;
    }
    while (range.begin < range.end && !range_has(reach, term->list[range.end - 1])) {
        range.end--;
    }
    return range;
}

static Range through_stack(const Term *terms, const Term *term)
{
    Range range = {0, 0};
    for (size_t k = 0; k < term->list_size; k++) {
        Range part = terms[term->list[k]].reach;
        size_t first = term_item_start(term, k);
        range = range_hull(range, (Range){first + part.begin, first + part.end});
    }
    return range;
}

static Range through_sum(const Term *terms, const Term *term)
{
    Range reach = terms[term->a].reach;
    if (range_is_empty(reach)) {
        return reach;
    }
    return term_sums_rows(term) ? range_groups(reach, operation_input_count(terms, term))
                                : term_elements(term);
}

static Range through_product(const Term *terms, const Term *term)
{
    if (!range_is_empty(terms[term->b].reach)) {
        return term_elements(term);
    }
    Range rows = range_groups(terms[term->a].reach, term->extents.inner);
    return range_times(rows, term->extents.columns);
}

Range reach_find(const Term *terms, const Term *term, Range block)
{
    size_t size = shape_size(term->shape);
    switch (term->kind) {
    case TERM_VARIABLE:
        return view_readers(term->views[0], size, block);
    case TERM_GATHER:
        return through_gather(term, terms[term->a].reach);
    case TERM_STACK:
        return through_stack(terms, term);
    case TERM_SUM:
        return through_sum(terms, term);
    case TERM_PRODUCT:
        return through_product(terms, term);
    case TERM_CUMSUM:
        return range_is_empty(terms[term->a].reach) ? (Range){0, 0}
                                                    : (Range){terms[term->a].reach.begin, size};
    case TERM_GROUP_SUM:
        return (Range){0, range_is_empty(terms[term->a].reach) ? 0 : size};
    default:
        return range_hull(view_readers(term->views[0], size, terms[term->a].reach),
                          view_readers(term->views[1], size, terms[term->b].reach));
    }
}
