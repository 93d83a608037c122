#include "base/table.h"

#include "base/memory.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 64 };

static TableCell *cell_at(const Table *table, uint64_t key, size_t probe)
{
    /* Fibonacci hashing spreads keys that are pairs of small numbers. */
    uint64_t home = ((key ^ (key >> 29U)) * UINT64_C(0x9E3779B97F4A7C15)) >> 32U;
    return &table->cells[(home + probe) & (table->capacity - 1)];
}

static void place(Table *table, TableCell cell)
{
    size_t probe = 0;
    while (cell_at(table, cell.key, probe)->is_used) {
        probe++;
    }
    *cell_at(table, cell.key, probe) = cell;
    table->count++;
}

static void grow(Table *table)
{
    Table grown = {.capacity = table->capacity > 0 ? 2 * table->capacity : FIRST_CAPACITY};
    grown.cells = memory_new(grown.capacity, sizeof *grown.cells);
    for (size_t i = 0; i < table->capacity; i++) {
        if (table->cells[i].is_used) {
            place(&grown, table->cells[i]);
        }
    }
    free(table->cells);
    *table = grown;
}

void table_insert(Table *table, uint64_t key, uint32_t value)
{
    if (2 * table->count >= table->capacity) {
        grow(table);
    }
    place(table, (TableCell){key, value, true});
}

bool table_next(const Table *table, uint64_t key, size_t *probe, uint32_t *value)
{
    while (table->count > 0) {
        const TableCell *cell = cell_at(table, key, (*probe)++);
        if (!cell->is_used) {
            break;
        }
        if (cell->key == key) {
            *value = cell->value;
            return true;
        }
    }
    return false;
}

void table_free(Table *table)
{
    free(table->cells);
    *table = (Table){0};
}
