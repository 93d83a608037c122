#include "load/csv/table_order.h"

#include "base/memory.h"
#include "common/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <strings.h>

static int compare_headings(const void *left, const void *right)
{
    return strcasecmp(*(const char *const *)left, *(const char *const *)right);
}

/* The same for any order and case of the headings. */
static Buffer key_of(const DataTable *table)
{
    const char **sorted = memory_clone(table->names, table->column_count, sizeof *sorted);
    qsort(sorted, table->column_count, sizeof *sorted, compare_headings);
    Buffer key = {0};
    buffer_format(&key, "%zu", table->column_count);
    for (size_t i = 0; i < table->column_count; i++) {
        buffer_format(&key, "\n%s", sorted[i]);
    }
    for (size_t i = 0; i < key.size; i++) {
        key.data[i] = (char)tolower((unsigned char)key.data[i]);
    }
    free(sorted);
    return key;
}

static void compare_orders(const ColumnOrder *first, const Csv *csv, DataTable *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (strcasecmp(first->names[i], table->names[i]) != 0) {
            Error warning;
            error_at(&warning, (Origin){.file = csv->file},
                     "the matrix has `%s` as column %zu, where that of %s has `%s`: the headers "
                     "are the same, in another order; list `columns` beside `csv`",
                     excerpt(table->names[i]).text, i + 1, first->file,
                     excerpt(first->names[i]).text);
            warning_list_add(&table->warnings, &warning);
            return;
        }
    }
}

void column_orders_review(ColumnOrders *orders, const Csv *csv, DataTable *table)
{
    if (table->row_count == 0) {
        return;
    }
    Buffer key = key_of(table);
    size_t position = 0;
    if (names_find(&orders->by_headings, key.data, &position)) {
        compare_orders(&orders->items[position], csv, table);
    } else {
        orders->items =
            memory_grow(orders->items, &orders->capacity, orders->count + 1, sizeof(ColumnOrder));
        names_put(&orders->by_headings, pool_text(&orders->keys, key.data), orders->count);
        orders->items[orders->count++] = (ColumnOrder){
            csv->file, memory_clone(table->names, table->column_count, sizeof(char *))};
    }
    buffer_free(&key);
}

void column_orders_free(ColumnOrders *orders)
{
    for (size_t i = 0; i < orders->count; i++) {
        free(orders->items[i].names);
    }
    free(orders->items);
    names_free(&orders->by_headings);
    pool_free(&orders->keys);
    *orders = (ColumnOrders){0};
}
