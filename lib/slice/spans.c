#include "slice/spans.h"

#include "base/memory.h"
#include "base/random.h"

#include <stdlib.h>

typedef struct {
    uint64_t key;
    size_t offset;
    size_t size;
} Span;

static size_t span_count(const Model *model, SpanKind kind)
{
    return kind == BY_VARIABLE ? model->variable_count : model->constraint_count;
}

static Span span_at(const Model *model, SpanKind kind, size_t index)
{
    if (kind == BY_VARIABLE) {
        const Variable *variable = &model->variables[index];
        return (Span){hash_text(variable->shape.columns, variable->name), variable->offset,
                      shape_size(variable->shape)};
    }
    const Constraint *constraint = &model->constraints[index];
    return (Span){hash_text(0, constraint->text), constraint->offset,
                  constraint->comparisons * shape_size(constraint->shape)};
}

void spans_put(Buffer *out, const Model *model, SpanKind kind, const double *values)
{
    wire_put_uint(out, span_count(model, kind));
    for (size_t i = 0; i < span_count(model, kind); i++) {
        Span span = span_at(model, kind, i);
        wire_put_uint(out, span.key);
        wire_put_numbers(out, &values[span.offset], span.size);
    }
}

static int compare_spans(const void *a, const void *b)
{
    uint64_t first = ((const Span *)a)->key;
    uint64_t second = ((const Span *)b)->key;
    return (first > second) - (first < second);
}

void spans_get(Reader *reader, const Model *model, SpanKind kind, double *values)
{
    size_t count = span_count(model, kind);
    Span *sorted = memory_new(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = span_at(model, kind, i);
    }
    qsort(sorted, count, sizeof *sorted, compare_spans);
    uint64_t stored = wire_get_uint(reader, reader->left);
    for (size_t i = 0; i < stored && reader->ok; i++) {
        Span wanted = {.key = wire_get_uint(reader, UINT64_MAX)};
        Numbers numbers = wire_get_numbers(reader);
        /* The same place first, because two constraints may have one text. */
        Span same = i < count ? span_at(model, kind, i) : (Span){~wanted.key, 0, 0};
        const Span *span = same.key == wanted.key
                               ? &same
                               : bsearch(&wanted, sorted, count, sizeof *sorted, compare_spans);
        bool fits = values != NULL && span != NULL && span->size == numbers.count;
        for (size_t k = 0; fits && k < numbers.count; k++) {
            values[span->offset + k] = numbers_at(numbers, k);
        }
    }
    free(sorted);
}

uint64_t spans_layout(const Model *model)
{
    uint64_t hash = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        Span span = span_at(model, BY_VARIABLE, v);
        hash = hash_count(hash_count(hash, span.key), span.size);
    }
    return hash;
}
