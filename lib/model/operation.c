#include "model/operation.h"

#include "base/simd.h"

/* Products are taken in fixed panels of rows, as BLAS may round a row differently in other company.
 */
enum { PANEL = 1024 };

static Range next_chunk(size_t begin, size_t end)
{
    return (Range){begin, end - begin < TILE ? end : begin + TILE};
}

static const double *read_operand(const Term *operand, View view, Range range, double *spread)
{
    if (operand->values == NULL) {
        return NULL;
    }
    if (view_is_contiguous(view)) {
        return term_values_from(operand, range.begin);
    }
    view_read(view, operand->values, range, spread);
    return spread;
}

void operation_load_chunk(const Term *terms, const Term *term, Range range, Chunk *chunk)
{
    chunk->range = range;
    chunk->arguments = (Arguments){
        .count = range_size(range),
        .a = read_operand(&terms[term->a], term->views[0], range, chunk->spread[0]),
        .b = read_operand(&terms[term->b], term->views[1], range, chunk->spread[1]),
        .y = term_values_from(term, range.begin),
        .is_scalar = shape_size(term->shape) == 1,
    };
}

static void function_forward(const Term *terms, const Term *term, Range range)
{
    Chunk chunk;
    for (size_t begin = range.begin; begin < range.end; begin += TILE) {
        operation_load_chunk(terms, term, next_chunk(begin, range.end), &chunk);
        function_values(term->function, &chunk.arguments, term_values_from(term, begin));
    }
}

void operation_partials(const Term *terms, const Term *term, Partial partial, Range range,
                        double *out)
{
    Chunk chunk;
    for (size_t begin = range.begin; begin < range.end; begin += TILE) {
        operation_load_chunk(terms, term, next_chunk(begin, range.end), &chunk);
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

SIMD_KERNEL static void add_chained_multiple(double *restrict sums, double a, const double *b,
                                             size_t size)
{
    for (size_t i = 0; i < size; i++) {
        sums[i] += chain_without_branch(a, b[i]);
    }
}

SIMD_KERNEL static void add_multiple_of_sizes(double *restrict sums, double a, const double *b,
                                              size_t size)
{
    for (size_t i = 0; i < size; i++) {
        sums[i] += a * finite_size(b[i]);
    }
}

SIMD_KERNEL static void chain_in_place(double *restrict a, const double *b, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        a[i] = chain_without_branch(a[i], b[i]);
    }
}

SIMD_KERNEL static void take_sizes(const double *x, size_t size, double *out)
{
    for (size_t i = 0; i < size; i++) {
        out[i] = finite_size(x[i]);
    }
}

static void pass_on(const Term *operand, View view, Range range, const double *shares)
{
    if (operand->shares_adjoints) {
        return; /* `shares` are its adjoints */
    }
    if (operand->is_overwritten) {
        vector_copy(term_adjoints_from(operand, range.begin), shares, range_size(range));
    } else if (view_is_contiguous(view)) {
        simd_add(term_adjoints_from(operand, range.begin), shares, range_size(range));
    } else {
        view_add(view, operand->adjoints, range, shares);
    }
}

static void reverse_chunk(const Term *terms, const Term *term, Partial partial, Range range,
                          Sweep sweep)
{
    const Term *operand = &terms[partial == BY_A ? term->a : term->b];
    if (range_is_empty(operand->reach)) {
        return;
    }
    View view = term->views[partial == BY_B];
    const double *own = term_adjoints_from(term, range.begin);
    if (term->function == FUNCTION_ADD ||
        (term->function == FUNCTION_SUBTRACT && partial == BY_A)) {
        pass_on(operand, view, range, own);
        return;
    }
    double scratch[TILE];
    bool is_direct = operand->is_overwritten && !operand->shares_adjoints;
    double *shares = is_direct ? term_adjoints_from(operand, range.begin) : scratch;
    Chunk chunk;
    operation_load_chunk(terms, term, range, &chunk);
    function_partials(term->function, partial, &chunk.arguments, shares);
    if (sweep == SWEEP_SIZES) {
        take_sizes(shares, range_size(range), shares);
    }
    if (operand->shares_adjoints) {
        chain_in_place(term_adjoints_from(operand, range.begin), shares, range_size(range));
        return;
    }
    chain_in_place(shares, own, range_size(range));
    if (!is_direct) {
        pass_on(operand, view, range, shares);
    }
}

static void function_reverse(const Term *terms, const Term *term, Range range, Sweep sweep)
{
    bool is_a_last = terms[term->a].shares_adjoints; /* it spoils the term's own */
    for (size_t begin = range.begin; begin < range.end; begin += TILE) {
        reverse_chunk(terms, term, is_a_last ? BY_B : BY_A, next_chunk(begin, range.end), sweep);
        reverse_chunk(terms, term, is_a_last ? BY_A : BY_B, next_chunk(begin, range.end), sweep);
    }
}

double operation_reduce(const Term *terms, const Term *term, Range inputs)
{
    const double *a = term_values_from(&terms[term->a], inputs.begin);
    if (term->kind == TERM_SUM) {
        return simd_sum(a, range_size(inputs));
    }
    return simd_dot(a, term_values_from(&terms[term->b], inputs.begin), range_size(inputs));
}

static void dot_reverse(const Term *operand, const Term *other, double own, Range inputs,
                        Sweep sweep)
{
    Range range = range_overlap(inputs, operand->reach);
    if (range_is_empty(range)) {
        return;
    }
    double *adjoints = term_adjoints_from(operand, range.begin);
    const double *values = term_values_from(other, range.begin);
    if (sweep == SWEEP_SIZES) {
        add_multiple_of_sizes(adjoints, own, values, range_size(range));
    } else {
        add_chained_multiple(adjoints, own, values, range_size(range));
    }
}

void operation_reduce_reverse(const Term *terms, const Term *term, Range inputs, Sweep sweep)
{
    const Term *a = &terms[term->a];
    double own = *term->adjoints;
    if (term->kind == TERM_PRODUCT) {
        dot_reverse(a, &terms[term->b], own, inputs, sweep);
        dot_reverse(&terms[term->b], a, own, inputs, sweep);
        return;
    }
    double *adjoints = term_adjoints_from(a, inputs.begin);
    for (size_t i = 0; i < range_size(inputs); i++) {
        adjoints[i] += own;
    }
}

static void product_forward(const Term *terms, const Term *term, Range range)
{
    Extents extents = term->extents;
    Factor b = {terms[term->b].values, extents.columns, false};
    Range panels = range_groups(range_groups(range, extents.columns), PANEL);
    for (size_t panel = panels.begin; panel < panels.end; panel++) {
        Range rows = range_part((Range){0, term->extents.rows}, panel, PANEL);
        Factor a = {terms[term->a].values + rows.begin * extents.inner, extents.inner, false};
        double *out = term->values + rows.begin * extents.columns;
        extents.rows = (uint32_t)range_size(rows);
        simd_clear(out, range_size(rows) * extents.columns);
        matrix_add_product(extents, a, b, out);
    }
}

/* Of each factor's adjoints, only the rows in its reach are computed. */
static void product_reverse(const Term *terms, const Term *term, Sweep sweep)
{
    static void (*const products[])(Extents, Factor, Factor,
                                    double *) = {[SWEEP_QUICK] = matrix_add_product,
                                                 [SWEEP_CAREFUL] = matrix_add_chained,
                                                 [SWEEP_SIZES] = matrix_add_sizes};
    void (*add)(Extents, Factor, Factor, double *) = products[sweep];
    const Term *a = &terms[term->a];
    const Term *b = &terms[term->b];
    uint32_t inner = term->extents.inner;
    uint32_t columns = term->extents.columns;
    if (!range_is_empty(a->reach) && term->extents.rows == 1) { /* read as a column */
        add((Extents){(uint32_t)range_size(a->reach), columns, 1},
            (Factor){b->values + a->reach.begin * columns, columns, false},
            (Factor){term->adjoints, 1, false}, a->adjoints + a->reach.begin);
    } else if (!range_is_empty(a->reach)) {
        Range rows = range_groups(a->reach, inner);
        add((Extents){(uint32_t)range_size(rows), columns, inner},
            (Factor){term->adjoints + rows.begin * columns, columns, false},
            (Factor){b->values, columns, true}, a->adjoints + rows.begin * inner);
    }
    if (!range_is_empty(b->reach)) {
        Range rows = range_groups(b->reach, columns);
        add((Extents){(uint32_t)range_size(rows), term->extents.rows, columns},
            (Factor){a->values + rows.begin, inner, true}, (Factor){term->adjoints, columns, false},
            b->adjoints + rows.begin * columns);
    }
}

static void sum_forward(const Term *terms, const Term *term, Range range)
{
    const Term *a = &terms[term->a];
    if (term_sums_rows(term)) {
        size_t width = operation_input_count(terms, term);
        for (size_t i = range.begin; i < range.end; i++) {
            term->values[i] = simd_sum(a->values + i * width, width);
        }
    } else {
        simd_clear(term->values, shape_size(term->shape));
        view_add(term->views[0], term->values, term_elements(a), a->values);
    }
}

void operation_extremum(const Term *term, const double *values, size_t size, double *out)
{
    double sign = term->function == FUNCTION_MAXIMUM ? 1 : -1;
    vector_fill(out, -sign * INFINITY, shape_size(term->shape));
    for (size_t i = 0; i < size; i++) {
        double *found = &out[view_index(term->views[0], i)];
        *found = isnan(values[i]) || sign * values[i] > sign * *found ? values[i] : *found;
    }
}

static void sum_reverse(const Term *a, const Term *term)
{
    double shares[TILE];
    for (size_t begin = a->reach.begin; begin < a->reach.end; begin += TILE) {
        Range range = next_chunk(begin, a->reach.end);
        view_read(term->views[0], term->adjoints, range, shares);
        simd_add(a->adjoints + begin, shares, range_size(range));
    }
}

/* The item of a stack that holds the element. */
static size_t item_at(const Term *term, size_t index)
{
    if (!term->is_ragged) {
        return index / term->shape.columns;
    }
    Range items = {0, term->list_size};
    while (range_size(items) > 1) {
        size_t middle = items.begin + range_size(items) / 2;
        *(term_item_start(term, middle) <= index ? &items.begin : &items.end) = middle;
    }
    return items.begin;
}

static Range items_in(const Term *term, Range range)
{
    return range_is_empty(range)
               ? (Range){0, 0}
               : (Range){item_at(term, range.begin), item_at(term, range.end - 1) + 1};
}

static void stack_forward(const Term *terms, const Term *term, Range range)
{
    Range items = items_in(term, range);
    for (size_t k = items.begin; k < items.end; k++) {
        size_t start = term_item_start(term, k);
        Range part = range_overlap(range, (Range){start, term_item_start(term, k + 1)});
        if (!range_is_empty(part)) {
            vector_copy(term->values + part.begin,
                        terms[term->list[k]].values + (part.begin - start), range_size(part));
        }
    }
}

static void stack_reverse(const Term *terms, const Term *term, Range range)
{
    Range items = items_in(term, range);
    for (size_t k = items.begin; k < items.end; k++) {
        const Term *item = &terms[term->list[k]];
        const double *own = term->adjoints + term_item_start(term, k);
        for (size_t i = item->reach.begin; i < item->reach.end; i++) {
            item->adjoints[i] += own[i];
        }
    }
}

/* The elements before the range are up to date, as no block that reaches them leaves them out. */
static void cumsum_forward(const Term *a, const Term *term, Range range)
{
    size_t width = term->shape.columns;
    for (size_t i = range.begin; i < range.end; i++) {
        term->values[i] = i < width ? a->values[i] : a->values[i] + term->values[i - width];
    }
}

static void cumsum_reverse(const Term *a, const Term *term, Range range)
{
    size_t width = term->shape.columns;
    for (size_t i = range.end; i-- > range.begin + width;) {
        term->adjoints[i - width] += term->adjoints[i];
    }
    simd_add(a->adjoints + a->reach.begin, term->adjoints + a->reach.begin, range_size(a->reach));
}

static size_t member_count(const Term *term, size_t index)
{
    size_t group = index / term->shape.columns;
    return term->list[group + 1] - term->list[group];
}

/* Which element of the operand is input k of a sum by group. */
static size_t member_at(const Term *term, size_t index, size_t k)
{
    size_t width = term->shape.columns;
    const uint32_t *rows = term->list + term->shape.rows + 1;
    return rows[term->list[index / width] + k] * width + index % width;
}

static void group_sum_forward(const Term *a, const Term *term, Range range)
{
    for (size_t i = range.begin; i < range.end; i++) {
        double sum = 0;
        for (size_t k = 0, count = member_count(term, i); k < count; k++) {
            sum += a->values[member_at(term, i, k)];
        }
        term->values[i] = sum;
    }
}

static void group_sum_reverse(const Term *a, const Term *term, Range range)
{
    for (size_t i = range.begin; i < range.end; i++) {
        for (size_t k = 0, count = member_count(term, i); k < count; k++) {
            a->adjoints[member_at(term, i, k)] += term->adjoints[i];
        }
    }
}

void operation_forward(const Term *terms, const Term *term, Range range)
{
    const Term *a = &terms[term->a];
    if (term_is_reduction(term)) {
        *term->values = operation_reduce(terms, term, term_elements(a));
        return;
    }
    switch (term->kind) {
    case TERM_CONSTANT:
    case TERM_VARIABLE:
        break;
    case TERM_VIEW:
        view_read(term->views[0], a->values, range, term->values + range.begin);
        break;
    case TERM_GATHER:
        for (size_t i = range.begin; i < range.end; i++) {
            term->values[i] = a->values[term->list[i]];
        }
        break;
    case TERM_STACK:
        stack_forward(terms, term, range);
        break;
    case TERM_SUM:
        sum_forward(terms, term, range);
        break;
    case TERM_PRODUCT:
        product_forward(terms, term, range);
        break;
    case TERM_FUNCTION:
        function_forward(terms, term, range);
        break;
    case TERM_CUMSUM:
        cumsum_forward(a, term, range);
        break;
    case TERM_GROUP_SUM:
        group_sum_forward(a, term, range);
        break;
    }
}

void operation_reverse(const Term *terms, const Term *term, Range range, Sweep sweep)
{
    const Term *a = &terms[term->a];
    if (term_is_reduction(term)) {
        operation_reduce_reverse(terms, term, term_elements(a), sweep);
        return;
    }
    switch (term->kind) {
    case TERM_CONSTANT:
    case TERM_VARIABLE:
        break;
    case TERM_VIEW:
        view_add(term->views[0], a->adjoints, range, term->adjoints + range.begin);
        break;
    case TERM_GATHER:
        for (size_t i = range.begin; i < range.end; i++) {
            a->adjoints[term->list[i]] += term->adjoints[i];
        }
        break;
    case TERM_STACK:
        stack_reverse(terms, term, range);
        break;
    case TERM_SUM:
        sum_reverse(a, term);
        break;
    case TERM_PRODUCT:
        product_reverse(terms, term, sweep);
        break;
    case TERM_FUNCTION:
        function_reverse(terms, term, range, sweep);
        break;
    case TERM_CUMSUM:
        cumsum_reverse(a, term, range);
        break;
    case TERM_GROUP_SUM:
        group_sum_reverse(a, term, range);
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

size_t operation_inputs_at(const Term *terms, Element element)
{
    const Term *term = &terms[element.term];
    if (term->kind == TERM_CUMSUM) {
        return element.index < term->shape.columns ? 1 : 2;
    }
    return term->kind == TERM_GROUP_SUM ? member_count(term, element.index)
                                        : operation_input_count(terms, term);
}

static Element sum_input(const Term *terms, const Term *term, size_t index, size_t k)
{
    if (term_sums_rows(term)) {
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
    case TERM_STACK: {
        size_t item = item_at(term, index);
        return (Element){term->list[item], index - term_item_start(term, item)};
    }
    case TERM_CUMSUM:
        return k == 0 ? (Element){term->a, index}
                      : (Element){(TermId)(term - terms), index - term->shape.columns};
    case TERM_GROUP_SUM:
        return (Element){term->a, member_at(term, index, k)};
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

Element operation_original(const Term *terms, Element element)
{
    while (term_is_copy(&terms[element.term])) {
        element = operation_input(terms, &terms[element.term], element.index, 0);
    }
    return element;
}
