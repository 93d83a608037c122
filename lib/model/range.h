/* Arithmetic on ranges of elements. */
#ifndef ASYMM_MODEL_RANGE_H
#define ASYMM_MODEL_RANGE_H

#include "base/vector.h"

static inline bool range_is_empty(Range range)
{
    return range.begin >= range.end;
}

static inline size_t range_size(Range range)
{
    return range.end - range.begin;
}

static inline bool range_has(Range range, size_t index)
{
    return range.begin <= index && index < range.end;
}

static inline Range range_overlap(Range a, Range b)
{
    Range both = {a.begin > b.begin ? a.begin : b.begin, a.end < b.end ? a.end : b.end};
    return range_is_empty(both) ? (Range){0, 0} : both;
}

/* The least range that holds both. */
static inline Range range_hull(Range a, Range b)
{
    if (range_is_empty(a) || range_is_empty(b)) {
        return range_is_empty(a) ? b : a;
    }
    return (Range){a.begin < b.begin ? a.begin : b.begin, a.end > b.end ? a.end : b.end};
}

/* The groups of `width` elements, such as rows, that the range touches. */
static inline Range range_groups(Range range, size_t width)
{
    if (range_is_empty(range) || width == 0) {
        return (Range){0, 0};
    }
    /* An array's size fits 32 bits, where dividing is several times quicker. */
    unsigned divisor = (unsigned)width;
    return (Range){(unsigned)range.begin / divisor, (unsigned)(range.end - 1) / divisor + 1};
}

/* The elements of those groups. */
static inline Range range_times(Range groups, size_t width)
{
    return (Range){groups.begin * width, groups.end * width};
}

/* The part of `range` that lies in group number `group`. */
static inline Range range_part(Range range, size_t group, size_t width)
{
    return range_overlap(range, (Range){group * width, (group + 1) * width});
}

#endif
