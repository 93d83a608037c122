/* The tree that a YAML file becomes, and checked ways to read it. */
#ifndef ASYMM_LOAD_YAML_VALUE_H
#define ASYMM_LOAD_YAML_VALUE_H

#include "base/buffer.h"
#include "base/error.h"

typedef enum { VALUE_NULL, VALUE_FLAG, VALUE_NUMBER, VALUE_TEXT, VALUE_LIST, VALUE_MAP } ValueKind;

/* A value does not change once it is built, so several parents may share it. */
typedef struct Value Value;
struct Value {
    ValueKind kind;
    bool is_bare_in_brackets; /* unquoted within [] or {}, where a comma ends it */
    bool is_merge_key;        /* an unquoted << */
    bool is_glued;            /* only a comma is between it and the scalar before it */
    unsigned joined_line;     /* of a comparison that looks like a row, but continues it; or 0 */
    Origin origin;
    const char *text;    /* a scalar as it was written; "" for a list or map */
    const Value **items; /* a map has 2 * count: each key, then its value */
    size_t count;
};

/* Owns values, and releases them together. A zeroed Pool is empty. */
typedef struct {
    char **blocks;
    size_t count;
    size_t capacity;
    char *unused;
    size_t unused_size;
} Pool;

const char *pool_text(Pool *pool, const char *text);
void pool_free(Pool *pool);

/* What YAML 1.2 takes an unquoted scalar for. */
ValueKind value_kind_of(const char *text);
Value *value_new_scalar(Pool *pool, ValueKind kind, const char *text);
/* An empty list or map, with room for `capacity` items or entries. */
Value *value_new_collection(Pool *pool, ValueKind kind, size_t capacity);
void list_append(Value *list, const Value *item);
void map_append(Value *map, const Value *key, const Value *value);
void map_add(Pool *pool, Value *map, const char *key, const Value *value);
void map_add_text(Pool *pool, Value *map, const char *key, const char *text);
/* A copy of the map in which `key` has this value. */
const Value *map_with(Pool *pool, const Value *map, const char *key, const Value *value);
/* The entries of `own` replace those of `common` in place, or follow them. Either may be NULL. */
const Value *map_merge(Pool *pool, const Value *common, const Value *own);

static inline bool value_is_scalar(const Value *value)
{
    return value->kind != VALUE_LIST && value->kind != VALUE_MAP;
}

static inline size_t value_count(const Value *value)
{
    return value != NULL ? value->count : 0;
}

static inline const Value *map_key(const Value *map, size_t index)
{
    return map->items[2 * index];
}

static inline const Value *map_value(const Value *map, size_t index)
{
    return map->items[2 * index + 1];
}

/* Both return NULL if `map` is NULL, is not a map or lacks the key; map_get also for a null. */
const Value *map_find(const Value *map, const char *key);
const Value *map_get(const Value *map, const char *key);

/* In the functions below, `what` names the value in an error: "`shape`", "a node". */

/* Fails with "WHAT must be EXPECTED, but it is ...". */
bool value_refuse(const Value *value, const char *what, const char *expected, Error *error);
/* NULL and null pass as an empty map. `keys` ends with NULL; without it, any key is allowed. */
bool value_check_map(const Value *value, const char *what, const char *const *keys, Error *error);

/* Infinity is a number and NaN is not. A quoted number is accepted. */
bool value_number(const Value *value, const char *what, double *number, Error *error);
bool value_whole(const Value *value, const char *what, size_t low, size_t high, size_t *number,
                 Error *error);
bool value_flag(const Value *value, const char *what, bool *flag, Error *error);
/* Passes a scalar that is not empty. */
bool value_check_text(const Value *value, const char *what, Error *error);
/* Appends a scalar, or a list as "[a, b]". */
bool value_spell(const Value *value, const char *what, Buffer *text, Error *error);

/* How many more brackets of any kind the text opens than it closes. */
long bracket_balance(const char *text);

#endif
