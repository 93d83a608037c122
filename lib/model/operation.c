#include "model/operation.h"

/* Functions work through arrays in chunks that stay in the cache, with a broadcast operand spread
 * out on the stack. */
enum { CHUNK = 512 };

typedef struct {
    Range range;
    Arguments arguments;
    double spread[2][CHUNK];
} Chunk;

static const double *read_operand(const double *values, View view, Range range, double *spread)
{
    if (values == NULL) {
        return NULL;
    }
    if (view_is_contiguous(view)) {
        return values + range.begin;
    }
    view_read(view, values, range, spread);
    return spread;
}

static void load_chunk(const Term *terms, const Term *term, size_t begin, size_t end, Chunk *chunk)
{
    Range range = {begin, end - begin < CHUNK ? end : begin + CHUNK};
    chunk->range = range;
    chunk->arguments.count = range.end - begin;
    chunk->arguments.a =
        read_operand(terms[term->a].values, term->views[0], range, chunk->spread[0]);
    chunk->arguments.b =
        read_operand(terms[term->b].values, term->views[1], range, chunk->spread[1]);
    chunk->arguments.y = term->values + begin;
}

static void function_forward(const Term *terms, const Term *term)
{
    Chunk chunk;
    size_t size = shape_size(term->shape);
    for (size_t begin = 0; begin < size; begin += CHUNK) {
        load_chunk(terms, term, begin, size, &chunk);
        function_values(term->function, &chunk.arguments, term->values + begin);
    }
}

void operation_partials(const Term *terms, const Term *term, Partial partial, Range range,
                        double *out)
{
    Chunk chunk;
    for (size_t begin = range.begin; begin < range.end; begin += CHUNK) {
        load_chunk(terms, term, begin, range.end, &chunk);
        function_partials(term->function, partial, &chunk.arguments, out + (begin - range.begin));
    }
}

bool operation_needs_partial(const Term *terms, const Term *term, Partial partial)
{
    bool by_a = partial != BY_B && partial != BY_BB;
    bool by_b = partial != BY_A && partial != BY_AA;
    return (!by_a || terms[term->a].varies) && (!by_b || terms[term->b].varies) &&
           function_has_partial(term->function, partial);
}

static void reverse_chunk(const Term *term, const Chunk *chunk, Partial partial, double *adjoints)
{
    double shares[CHUNK];
    const double *own = term->adjoints + chunk->range.begin;
    View view = term->views[partial == BY_B];
    if (term->function == FUNCTION_ADD ||
        (term->function == FUNCTION_SUBTRACT && partial == BY_A)) {
        view_add(view, adjoints, chunk->range, own);
        return;
    }
    function_partials(term->function, partial, &chunk->arguments, shares);
    if (view_is_contiguous(view)) {
        for (size_t i = 0; i < chunk->arguments.count; i++) {
            adjoints[chunk->range.begin + i] += chain(own[i], shares[i]);
        }
        return;
    }
    for (size_t i = 0; i < chunk->arguments.count; i++) {
        shares[i] = chain(own[i], shares[i]);
    }
    view_add(view, adjoints, chunk->range, shares);
}

static void function_reverse(const Term *terms, const Term *term)
{
    Chunk chunk;
    size_t size = shape_size(term->shape);
    for (size_t begin = 0; begin < size; begin += CHUNK) {
        load_chunk(terms, term, begin, size, &chunk);
        if (terms[term->a].varies) {
            reverse_chunk(term, &chunk, BY_A, terms[term->a].adjoints);
        }
        if (terms[term->b].varies) {
            reverse_chunk(term, &chunk, BY_B, terms[term->b].adjoints);
        }
    }
}

static void product_reverse(const Term *terms, const Term *term, bool is_careful)
{
    void (*add)(Extents, Factor, Factor, double *) =
        is_careful ? matrix_add_chained : matrix_add_product;
    const Term *a = &terms[term->a];
    const Term *b = &terms[term->b];
    Extents extents = term->extents;
    Factor own = {term->adjoints, false};
    if (a->varies) {
        add((Extents){extents.rows, extents.columns, extents.inner}, own, (Factor){b->values, true},
            a->adjoints);
    }
    if (b->varies) {
        add((Extents){extents.inner, extents.rows, extents.columns}, (Factor){a->values, true}, own,
            b->adjoints);
    }
}

static void sum_reverse(const Term *a, const Term *term)
{
    double shares[CHUNK];
    size_t size = shape_size(a->shape);
    for (size_t begin = 0; begin < size; begin += CHUNK) {
        Range range = {begin, size - begin < CHUNK ? size : begin + CHUNK};
        view_read(term->views[0], term->adjoints, range, shares);
        vector_add_scaled(a->adjoints + begin, 1, shares, range.end - begin);
    }
}

void operation_forward(const Term *terms, const Term *term)
{
    const Term *a = &terms[term->a];
    size_t size = shape_size(term->shape);
    switch (term->kind) {
    case TERM_CONSTANT:
    case TERM_VARIABLE:
        break;
    case TERM_VIEW:
        view_read(term->views[0], a->values, (Range){0, size}, term->values);
        break;
    case TERM_GATHER:
        for (size_t i = 0; i < size; i++) {
            term->values[i] = a->values[term->list[i]];
        }
        break;
    case TERM_STACK:
        for (size_t k = 0; k < term->list_size; k++) {
            size_t part = term->shape.columns;
            vector_copy(term->values + k * part, terms[term->list[k]].values, part);
        }
        break;
    case TERM_SUM:
        vector_fill(term->values, 0, size);
        view_add(term->views[0], term->values, (Range){0, shape_size(a->shape)}, a->values);
        break;
    case TERM_PRODUCT:
        vector_fill(term->values, 0, size);
        matrix_add_product(term->extents, (Factor){a->values, false},
                           (Factor){terms[term->b].values, false}, term->values);
        break;
    case TERM_FUNCTION:
        function_forward(terms, term);
        break;
    }
}

void operation_reverse(const Term *terms, const Term *term, bool is_careful)
{
    const Term *a = &terms[term->a];
    size_t size = shape_size(term->shape);
    switch (term->kind) {
    case TERM_CONSTANT:
    case TERM_VARIABLE:
        break;
    case TERM_VIEW:
        view_add(term->views[0], a->adjoints, (Range){0, size}, term->adjoints);
        break;
    case TERM_GATHER:
        for (size_t i = 0; i < size; i++) {
            a->adjoints[term->list[i]] += term->adjoints[i];
        }
        break;
    case TERM_STACK:
        for (size_t k = 0; k < term->list_size; k++) {
            const Term *item = &terms[term->list[k]];
            size_t part = term->shape.columns;
            if (item->varies) {
                vector_add_scaled(item->adjoints, 1, term->adjoints + k * part, part);
            }
        }
        break;
    case TERM_SUM:
        sum_reverse(a, term);
        break;
    case TERM_PRODUCT:
        product_reverse(terms, term, is_careful);
        break;
    case TERM_FUNCTION:
        function_reverse(terms, term);
        break;
    }
}

size_t operation_input_count(const Term *terms, const Term *term)
{
    size_t size = shape_size(term->shape);
    switch (term->kind) {
    case TERM_STACK:
        return 1;
    case TERM_SUM:
        return size > 0 ? shape_size(terms[term->a].shape) / size : 0;
    case TERM_PRODUCT:
        return 2 * (size_t)term->extents.inner;
    default:
        return term_operand_count(term);
    }
}

static Element sum_input(const Term *terms, const Term *term, size_t index, size_t k)
{
    /* In a sum along a row, neighbouring elements of the operand go to the same result. */
    if (term->views[0].column_step == 0) {
        return (Element){term->a, index * operation_input_count(terms, term) + k};
    }
    return (Element){term->a, k * shape_size(term->shape) + index};
}

Element operation_input(const Term *terms, const Term *term, size_t index, size_t k)
{
    Extents extents = term->extents;
    switch (term->kind) {
    case TERM_GATHER:
        return (Element){term->a, term->list[index]};
    case TERM_STACK:
        return (Element){term->list[index / term->shape.columns], index % term->shape.columns};
    case TERM_SUM:
        return sum_input(terms, term, index, k);
    case TERM_PRODUCT:
        if (k % 2 == 0) {
            return (Element){term->a, index / extents.columns * extents.inner + k / 2};
        }
        return (Element){term->b, k / 2 * extents.columns + index % extents.columns};
    default:
        return (Element){term_operand(term, k), view_index(term->views[k], index)};
    }
}
