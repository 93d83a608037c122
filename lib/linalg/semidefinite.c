/* Assembly, and a left-looking L D L' that finds each column's pattern as it goes. */
#include "base/memory.h"
#include "base/vector.h"
#include "linalg/ordering.h"
#include "linalg/semidefinite_state.h"

#include <float.h>
#include <stdlib.h>

/* With the inverse, so many entries take 1.1 GB. */
enum { FACTOR_ENTRY_LIMIT = 40 * 1000 * 1000 };
/* Stands for a pivot of exactly 0, so that its inverse can still be squared and summed. */
static const double LEAST_PIVOT = 1e-200;
/* A column is subtracted in plain doubles if that adds at most this share to each row's noise. So
 * only the few that carry a penalty pay for wide arithmetic. */
static const double PLAIN_ROUNDING_SHARE = 0.02;
static const uint32_t NO_COLUMN = UINT32_MAX;

static void resize(Semidefinite *matrix, size_t size)
{
    matrix->vectors = memory_grow(matrix->vectors, &matrix->vector_capacity,
                                  (size + 1) * VECTOR_COUNT, sizeof(double));
    vector_fill(semidefinite_vectors(matrix, matrix->size), 0,
                (size - matrix->size) * VECTOR_COUNT);
    matrix->size = size;
}

Semidefinite *semidefinite_new(size_t size, size_t pivots, uint64_t seed)
{
    Semidefinite *matrix = memory_new(1, sizeof *matrix);
    *matrix = (Semidefinite){.first_kept = pivots, .kept = size - pivots, .random = {seed}};
    resize(matrix, size);
    return matrix;
}

void semidefinite_free(Semidefinite *matrix)
{
    if (matrix != NULL) {
        free(matrix->is_pinned);
        free(matrix->entries);
        free(matrix->vectors);
        free(matrix->order);
        free(matrix->place);
        free(matrix->start);
        free(matrix->row);
        free(matrix->value);
        free(matrix->inverse);
        free(matrix);
    }
}

size_t semidefinite_add_pivot(Semidefinite *matrix)
{
    resize(matrix, matrix->size + 1);
    return matrix->size - 1;
}

void semidefinite_add(Semidefinite *matrix, size_t row, size_t column, Wide value)
{
    if (matrix->entry_count <= FACTOR_ENTRY_LIMIT) {
        matrix->entries = memory_grow(matrix->entries, &matrix->entry_capacity,
                                      matrix->entry_count + 1, sizeof(WideEntry));
        matrix->entries[matrix->entry_count++] =
            (WideEntry){(uint32_t)row, (uint32_t)column, value};
    }
}

/* Of variance about 1. It is never near 0, and two of them hardly ever cancel. */
static double draw(Semidefinite *matrix)
{
    double uniform = random_uniform(&matrix->random, -1, 1);
    return uniform + copysign(0.5, uniform);
}

void semidefinite_add_noise(Semidefinite *matrix, size_t unknown, double error)
{
    for (size_t i = 0; i < PROBE_COUNT; i++) {
        semidefinite_vectors(matrix, unknown)[VECTOR_NOISE + i] += sqrt(error) * draw(matrix);
    }
}

double *semidefinite_vectors(Semidefinite *matrix, size_t unknown)
{
    return &matrix->vectors[unknown * VECTOR_COUNT];
}

double semidefinite_doubt(const Semidefinite *matrix, size_t unknown)
{
    return probe_variance(&matrix->vectors[unknown * VECTOR_COUNT + VECTOR_DOUBT]);
}

/* The entries by the earlier of their two places. */
typedef struct {
    int *start;
    int *row;
    uint32_t *entry;
} Arrangement;

static void arrange(const Semidefinite *matrix, const Arrangement *by_column)
{
    int *next = memory_new(matrix->size, sizeof *next);
    for (size_t i = 0; i < matrix->entry_count; i++) {
        uint32_t a = matrix->place[matrix->entries[i].row];
        uint32_t b = matrix->place[matrix->entries[i].column];
        next[a < b ? a : b]++;
    }
    for (size_t j = 0; j < matrix->size; j++) {
        by_column->start[j + 1] = by_column->start[j] + next[j];
        next[j] = by_column->start[j];
    }
    for (size_t i = 0; i < matrix->entry_count; i++) {
        uint32_t a = matrix->place[matrix->entries[i].row];
        uint32_t b = matrix->place[matrix->entries[i].column];
        int slot = next[a < b ? a : b]++;
        by_column->row[slot] = (int)(a < b ? b : a);
        by_column->entry[slot] = (uint32_t)i;
    }
    free(next);
}

static void choose_order(Semidefinite *matrix)
{
    MatrixEntry *pattern = memory_new(matrix->entry_count, sizeof *pattern);
    for (size_t i = 0; i < matrix->entry_count; i++) {
        pattern[i] = (MatrixEntry){matrix->entries[i].row, matrix->entries[i].column, 0};
    }
    EntryList list = {matrix->size, pattern, matrix->entry_count};
    Ordering ordering = ordering_new(list, matrix->first_kept, matrix->kept);
    ordering_delay(&ordering, list);
    matrix->delayed = ordering.delayed;
    matrix->order = memory_new(matrix->size, sizeof(uint32_t));
    matrix->place = memory_new(matrix->size, sizeof(uint32_t));
    for (uint32_t k = 0; k < matrix->size; k++) {
        matrix->order[k] = (uint32_t)ordering.order[k];
        matrix->place[ordering.order[k]] = k;
    }
    free(ordering.order);
    free(pattern);
}

/* The column in the making, and the finished ones, each in a list for the next row that it has. */
typedef struct {
    Wide *sum;
    double *plain_sum;
    double *allowed;  /* by row: the rounding that one plain column may add, */
    double *rounding; /* and what all have added */
    bool *is_present;
    uint32_t *rows;
    size_t count;
    uint32_t *head; /* by row */
    uint32_t *next; /* the rest by column */
    size_t *at;
    bool *is_wide;
} Sweep;

static void include_row(Sweep *sweep, uint32_t row)
{
    if (!sweep->is_present[row]) {
        sweep->is_present[row] = true;
        sweep->rows[sweep->count++] = row;
    }
}

static void wait_at(const Semidefinite *matrix, Sweep *sweep, uint32_t column, size_t at)
{
    if (at < matrix->start[column + 1]) {
        sweep->at[column] = at;
        sweep->next[column] = sweep->head[matrix->row[at]];
        sweep->head[matrix->row[at]] = column;
    }
}

/* This is where the time goes. */
static void subtract_column(const Semidefinite *matrix, Sweep *sweep, uint32_t column)
{
    const uint32_t *row = matrix->row;
    const Wide *value = matrix->value;
    size_t first = matrix->start[column];
    size_t at = sweep->at[column];
    size_t end = matrix->start[column + 1];
    /* Otherwise the pivot in its first row has passed its pattern on. */
    if (at == first + 1 || row[first + 1] >= pivot_count(matrix)) {
        for (size_t k = at; k < end; k++) {
            include_row(sweep, row[k]);
        }
    }
    Wide multiple = wide_negative(wide_product(value[at], value[first]));
    Wide *sum = sweep->sum;
    double *plain_sum = sweep->plain_sum;
    if (sweep->is_wide[column]) {
        for (size_t k = at; k < end; k++) {
            sum[row[k]] = wide_sum(sum[row[k]], wide_product(multiple, value[k]));
        }
    } else {
        for (size_t k = at; k < end; k++) {
            plain_sum[row[k]] += multiple.high * value[k].high;
        }
    }
    wait_at(matrix, sweep, column, at + 1);
}

static int compare_rows(const void *a, const void *b)
{
    return (*(const uint32_t *)a > *(const uint32_t *)b) -
           (*(const uint32_t *)a < *(const uint32_t *)b);
}

static void sum_column(Semidefinite *matrix, const Arrangement *by_column, Sweep *sweep, uint32_t j)
{
    sweep->count = 0;
    include_row(sweep, j);
    for (int k = by_column->start[j]; k < by_column->start[j + 1]; k++) {
        uint32_t row = (uint32_t)by_column->row[k];
        include_row(sweep, row);
        sweep->sum[row] = wide_sum(sweep->sum[row], matrix->entries[by_column->entry[k]].value);
    }
    while (sweep->head[j] != NO_COLUMN) {
        uint32_t column = sweep->head[j];
        sweep->head[j] = sweep->next[column];
        subtract_column(matrix, sweep, column);
    }
    qsort(sweep->rows, sweep->count, sizeof(uint32_t), compare_rows);
    size_t end = matrix->start[j + 1] = matrix->start[j] + sweep->count;
    matrix->row = memory_grow(matrix->row, &matrix->row_capacity, end, sizeof(uint32_t));
    matrix->value = memory_grow(matrix->value, &matrix->value_capacity, end, sizeof(Wide));
    for (size_t i = 0, k = matrix->start[j]; k < end; i++, k++) {
        uint32_t row = matrix->row[k] = sweep->rows[i];
        matrix->value[k] = wide_sum(sweep->sum[row], wide(sweep->plain_sum[row]));
        sweep->plain_sum[row] = 0;
        sweep->sum[row] = wide(0);
        sweep->is_present[row] = false;
    }
}

/* Divides the column by its pivot, and takes the vectors a step forward. A dropped pivot leaves
 * only doubt: of itself, and of the later unknowns that it is still coupled to. */
static void eliminate(Semidefinite *matrix, size_t j)
{
    bool is_pinned = is_pinned_at(matrix, j);
    Wide pivot = matrix->value[matrix->start[j]];
    double *own = vectors_at(matrix, j);
    double noise = larger(probe_variance(&own[VECTOR_NOISE]), LEAST_PIVOT);
    bool is_dropped = is_pinned || pivot.high <= noise;
    if (is_dropped) {
        vector_fill(own, 0, VECTOR_COUNT);
        matrix->value[matrix->start[j]] = wide(0);
        for (size_t i = 0; !is_pinned && i < PROBE_COUNT; i++) {
            own[VECTOR_DOUBT + i] = draw(matrix) / sqrt(larger(noise, -pivot.high));
        }
    }
    for (size_t k = matrix->start[j] + 1; k < matrix->start[j + 1]; k++) {
        Wide entry = is_dropped ? matrix->value[k] : wide_quotient(matrix->value[k], pivot);
        vector_add_scaled(vectors_at(matrix, matrix->row[k]), -entry.high, own, VECTOR_COUNT);
        matrix->value[k] = is_dropped ? wide(0) : entry;
    }
    for (size_t v = 0; !is_dropped && v < VECTOR_COUNT; v++) {
        own[v] /= pivot.high;
    }
}

/* What doubles would lose of the column's term in a diagonal entry. */
static double plain_rounding(const Semidefinite *matrix, size_t j, size_t k)
{
    double entry = matrix->value[k].high;
    return DBL_EPSILON * entry * matrix->value[matrix->start[j]].high * entry;
}

static void choose_width(const Semidefinite *matrix, Sweep *sweep, size_t j)
{
    for (size_t k = matrix->start[j] + 1; k < matrix->start[j + 1]; k++) {
        sweep->is_wide[j] |= plain_rounding(matrix, j, k) > sweep->allowed[matrix->row[k]];
    }
    for (size_t k = matrix->start[j] + 1; !sweep->is_wide[j] && k < matrix->start[j + 1]; k++) {
        sweep->rounding[matrix->row[k]] += plain_rounding(matrix, j, k);
    }
}

bool semidefinite_factor(Semidefinite *matrix, const bool *is_pinned)
{
    size_t size = matrix->size;
    if (matrix->entry_count > FACTOR_ENTRY_LIMIT) {
        return false;
    }
    matrix->is_pinned = memory_clone(is_pinned, matrix->first_kept, sizeof(bool));
    choose_order(matrix);
    Arrangement by_column = {memory_new(size + 1, sizeof(int)),
                             memory_new(matrix->entry_count, sizeof(int)),
                             memory_new(matrix->entry_count, sizeof(uint32_t))};
    arrange(matrix, &by_column);
    Sweep sweep = {.sum = memory_new(size, sizeof(Wide)),
                   .is_present = memory_new(size, sizeof(bool)),
                   .rows = memory_new(size, sizeof(uint32_t)),
                   .head = memory_new(size, sizeof(uint32_t)),
                   .next = memory_new(size, sizeof(uint32_t)),
                   .at = memory_new(size, sizeof(size_t)),
                   .plain_sum = vector_new(size, 0),
                   .allowed = vector_new(size, 0),
                   .rounding = vector_new(size, 0),
                   .is_wide = memory_new(size, sizeof(bool))};
    for (size_t j = 0; j < size; j++) {
        sweep.head[j] = NO_COLUMN;
        sweep.allowed[j] =
            PLAIN_ROUNDING_SHARE * probe_variance(&vectors_at(matrix, j)[VECTOR_NOISE]);
    }
    matrix->start = memory_new(size + 1, sizeof(size_t));
    uint32_t j = 0;
    for (; j < size && matrix->start[j] <= FACTOR_ENTRY_LIMIT; j++) {
        sum_column(matrix, &by_column, &sweep, j);
        semidefinite_add_noise(matrix, matrix->order[j], sweep.rounding[j]);
        if (j < pivot_count(matrix)) {
            eliminate(matrix, j);
            choose_width(matrix, &sweep, j);
            wait_at(matrix, &sweep, j, matrix->start[j] + 1);
        }
    }
    void *const spent[] = {by_column.start,  by_column.row,   by_column.entry, sweep.sum,
                           sweep.is_present, sweep.rows,      sweep.head,      sweep.next,
                           sweep.at,         sweep.plain_sum, sweep.is_wide,   sweep.allowed,
                           sweep.rounding,   matrix->entries};
    for (size_t i = 0; i < sizeof spent / sizeof *spent; i++) {
        free(spent[i]);
    }
    matrix->entries = NULL;
    return j == size;
}
