/* Reads a record, which is one msgpack value. The accessors take NULL, or a value of the wrong
 * type, for an absent one, so that a reply from any version of the daemon is safe to look into. */
#ifndef ASYMM_COMMON_RECORD_H
#define ASYMM_COMMON_RECORD_H

#include "base/error.h"
#include "common/writer.h"

enum { RECORD_DEPTH_LIMIT = 16 };

typedef msgpack_object Object;

/* A zeroed Record is empty. */
typedef struct {
    Buffer bytes;
    msgpack_unpacked unpacked;
} Record;

/* Copies the bytes. Checks nesting and claimed lengths before it allocates for them. */
bool record_parse(Record *record, const void *bytes, size_t size, Error *error);
/* Takes what the writer wrote, and leaves it empty. */
Record record_from(Writer *writer);
void record_free(Record *record);

static inline const Object *record_root(const Record *record)
{
    return &record->unpacked.data;
}

/* The entries of a map or the items of a list; otherwise 0. */
size_t object_size(const Object *value);
const Object *object_item(const Object *list, size_t index);
const msgpack_object_kv *object_entry(const Object *map, size_t index);
const Object *object_field(const Object *map, const char *key);

bool object_is(const Object *value, const char *text);
/* Empty if absent. It has no closing NUL. */
msgpack_object_str object_text(const Object *value);
/* NaN if absent. */
double object_number(const Object *value);

double field_number(const Object *map, const char *key);
/* 0 if absent. */
uint64_t field_count(const Object *map, const char *key);
/* False if absent. */
bool field_flag(const Object *map, const char *key);
/* Cuts the text to fit, and returns `text`. */
const char *field_text(const Object *map, const char *key, char *text, size_t capacity);

#endif
