/* Notices tables that are read whole and have the same headings in another order. */
#ifndef ASYMM_LOAD_CSV_TABLE_ORDER_H
#define ASYMM_LOAD_CSV_TABLE_ORDER_H

#include "common/names.h"
#include "load/csv/table.h"
#include "load/yaml/value.h"

typedef struct {
    const char *file;
    const char **names;
} ColumnOrder;

/* The first order seen of each set of headings. Zeroed, it is empty. It borrows from each Csv. */
typedef struct {
    ColumnOrder *items;
    size_t count;
    size_t capacity;
    Names by_headings;
    Pool keys;
} ColumnOrders;

/* Adds to table->warnings if an earlier table had these headings in another order. */
void column_orders_review(ColumnOrders *orders, const Csv *csv, DataTable *table);
void column_orders_free(ColumnOrders *orders);

#endif
