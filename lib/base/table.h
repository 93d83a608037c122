/* A hash table from 64-bit keys to numbers. A key may repeat, so a caller whose keys are hashes
 * tries each number in turn. A zeroed Table is empty. */
#ifndef ASYMM_BASE_TABLE_H
#define ASYMM_BASE_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    uint32_t value;
    bool is_used;
} TableCell;

typedef struct {
    TableCell *cells;
    size_t capacity; /* a power of two */
    size_t count;
} Table;

void table_insert(Table *table, uint64_t key, uint32_t value);
/* Gives the next value under `key`, if there is one. Start with *probe at 0. */
bool table_next(const Table *table, uint64_t key, size_t *probe, uint32_t *value);
void table_free(Table *table);

#endif
