#include "load/yaml/value.h"

#include "base/memory.h"
#include "common/names.h"

#include <assert.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

/* A few hundred values for each allocation. */
enum { BLOCK_SIZE = 16384 };

static void *pool_take(Pool *pool, size_t size)
{
    size += alignof(Value) - size % alignof(Value);
    if (size > pool->unused_size) {
        pool->blocks = memory_grow(pool->blocks, &pool->capacity, pool->count + 1, sizeof(char *));
        if (size > BLOCK_SIZE / 4) {
            return pool->blocks[pool->count++] = memory_new(size, 1);
        }
        pool->unused = pool->blocks[pool->count++] = memory_new(BLOCK_SIZE, 1);
        pool->unused_size = BLOCK_SIZE;
    }
    pool->unused += size;
    pool->unused_size -= size;
    return pool->unused - size;
}

const char *pool_text(Pool *pool, const char *text)
{
    size_t size = strlen(text) + 1;
    return memcpy(pool_take(pool, size), text, size);
}

void pool_free(Pool *pool)
{
    for (size_t i = 0; i < pool->count; i++) {
        free(pool->blocks[i]);
    }
    free(pool->blocks);
    *pool = (Pool){0};
}

static bool is_one_of(const char *text, const char *a, const char *b, const char *c)
{
    return strcmp(text, a) == 0 || strcmp(text, b) == 0 || strcmp(text, c) == 0;
}

static size_t skip_digits(const char **text)
{
    size_t count = strspn(*text, "0123456789");
    *text += count;
    return count;
}

static bool is_number(const char *text)
{
    text += *text == '-' || *text == '+';
    if (is_one_of(text, ".inf", ".Inf", ".INF")) {
        return true;
    }
    size_t digits = skip_digits(&text);
    if (*text == '.') {
        text++;
        digits += skip_digits(&text);
    }
    if (digits > 0 && (*text == 'e' || *text == 'E')) {
        text += text[1] == '-' || text[1] == '+' ? 2 : 1;
        digits = skip_digits(&text);
    }
    return digits > 0 && *text == '\0';
}

ValueKind value_kind_of(const char *text)
{
    if (is_number(text)) {
        return VALUE_NUMBER;
    }
    if (*text == '\0' || strcmp(text, "~") == 0 || is_one_of(text, "null", "Null", "NULL")) {
        return VALUE_NULL;
    }
    if (is_one_of(text, "true", "True", "TRUE") || is_one_of(text, "false", "False", "FALSE")) {
        return VALUE_FLAG;
    }
    return VALUE_TEXT;
}

Value *value_new_scalar(Pool *pool, ValueKind kind, const char *text)
{
    Value *value = pool_take(pool, sizeof *value);
    *value = (Value){.kind = kind, .text = pool_text(pool, text)};
    return value;
}

Value *value_new_collection(Pool *pool, ValueKind kind, size_t capacity)
{
    Value *value = pool_take(pool, sizeof *value);
    size_t slots = kind == VALUE_MAP ? 2 * capacity : capacity;
    *value = (Value){.kind = kind, .text = "", .items = pool_take(pool, slots * sizeof(Value *))};
    return value;
}

void list_append(Value *list, const Value *item)
{
    assert(list->kind == VALUE_LIST);
    list->items[list->count++] = item;
}

void map_append(Value *map, const Value *key, const Value *value)
{
    assert(map->kind == VALUE_MAP);
    map->items[2 * map->count] = key;
    map->items[2 * map->count + 1] = value;
    map->count++;
}

void map_add(Pool *pool, Value *map, const char *key, const Value *value)
{
    map_append(map, value_new_scalar(pool, VALUE_TEXT, key), value);
}

void map_add_text(Pool *pool, Value *map, const char *key, const char *text)
{
    map_add(pool, map, key, value_new_scalar(pool, VALUE_TEXT, text));
}

const Value *map_with(Pool *pool, const Value *map, const char *key, const Value *value)
{
    Value *change = value_new_collection(pool, VALUE_MAP, 1);
    change->origin = map != NULL ? map->origin : value->origin;
    map_add(pool, change, key, value);
    return map_merge(pool, map, change);
}

const Value *map_merge(Pool *pool, const Value *common, const Value *own)
{
    if (value_count(common) == 0 || value_count(own) == 0) {
        return value_count(own) > 0 ? own : common;
    }
    Value *merged = value_new_collection(pool, VALUE_MAP, common->count + own->count);
    merged->origin = own->origin;
    Names places = {0};
    for (size_t i = 0; i < common->count; i++) {
        names_put(&places, map_key(common, i)->text, i);
        map_append(merged, map_key(common, i), map_value(common, i));
    }
    for (size_t i = 0; i < own->count; i++) {
        size_t place = 0;
        if (names_find(&places, map_key(own, i)->text, &place)) {
            merged->items[2 * place] = map_key(own, i);
            merged->items[2 * place + 1] = map_value(own, i);
        } else {
            map_append(merged, map_key(own, i), map_value(own, i));
        }
    }
    names_free(&places);
    return merged;
}

const Value *map_find(const Value *map, const char *key)
{
    for (size_t i = 0; i < value_count(map) && map->kind == VALUE_MAP; i++) {
        if (strcmp(map_key(map, i)->text, key) == 0) {
            return map_value(map, i);
        }
    }
    return NULL;
}

const Value *map_get(const Value *map, const char *key)
{
    const Value *value = map_find(map, key);
    return value != NULL && value->kind != VALUE_NULL ? value : NULL;
}
