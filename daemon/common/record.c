#include "common/record.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    uint8_t width;   /* of the length that follows the tag */
    uint8_t payload; /* bytes, beside those that the length counts */
    uint8_t values;  /* for each unit of length; with 0 the length counts bytes */
} Format;

/* The tags 0xc0 to 0xdf of the msgpack specification. */
static const Format FORMATS[] = {
    {0, 0, 0}, {0, 0, 0}, {0, 0, 0}, {0, 0, 0},             /* nil, unused, false, true */
    {1, 0, 0}, {2, 0, 0}, {4, 0, 0},                        /* bin */
    {1, 1, 0}, {2, 1, 0}, {4, 1, 0},                        /* ext */
    {0, 4, 0}, {0, 8, 0},                                   /* float */
    {0, 1, 0}, {0, 2, 0}, {0, 4, 0}, {0, 8, 0},             /* uint */
    {0, 1, 0}, {0, 2, 0}, {0, 4, 0}, {0, 8, 0},             /* int */
    {0, 2, 0}, {0, 3, 0}, {0, 5, 0}, {0, 9, 0}, {0, 17, 0}, /* fixext */
    {1, 0, 0}, {2, 0, 0}, {4, 0, 0},                        /* str */
    {2, 0, 1}, {4, 0, 1}, {2, 0, 2}, {4, 0, 2},             /* array, map */
};

typedef struct {
    const uint8_t *bytes;
    size_t size;
    size_t at;
} Scanner;

/* Moves past one header and its payload, and tells how many values it holds. */
static bool scan_header(Scanner *scanner, uint64_t *values)
{
    if (scanner->at == scanner->size) {
        return false;
    }
    uint8_t tag = scanner->bytes[scanner->at++];
    Format format = {0};
    uint64_t length = 0;
    if (tag >= 0x80 && tag < 0xa0) {
        format.values = tag < 0x90 ? 2 : 1;
        length = tag & 0x0fU;
    } else if (tag >= 0xa0 && tag < 0xc0) {
        length = tag & 0x1fU;
    } else if (tag >= 0xc0 && tag < 0xe0) {
        format = FORMATS[tag - 0xc0];
    }
    if (format.width > scanner->size - scanner->at) {
        return false;
    }
    for (size_t i = 0; i < format.width; i++) {
        length = length << 8 | scanner->bytes[scanner->at++];
    }
    *values = length * format.values;
    uint64_t payload = format.payload + (format.values == 0 ? length : 0);
    if (payload > scanner->size - scanner->at) {
        return false;
    }
    scanner->at += payload;
    return true;
}

/* msgpack-c allocates for every element that a header claims, so see first that they are there. */
static bool is_one_value(const void *bytes, size_t size)
{
    Scanner scanner = {.bytes = bytes, .size = size};
    uint64_t remaining[RECORD_DEPTH_LIMIT + 1] = {1};
    size_t depth = 0;
    while (depth > 0 || remaining[0] > 0) {
        if (remaining[depth] == 0) {
            depth--;
            continue;
        }
        remaining[depth]--;
        uint64_t values = 0;
        if (!scan_header(&scanner, &values) || (values > 0 && depth == RECORD_DEPTH_LIMIT)) {
            return false;
        }
        if (values > 0) {
            remaining[++depth] = values;
        }
    }
    return scanner.at == size;
}

/* msgpack-c would take 8 KiB at least, and `sim` holds a small record for every node. */
enum { ZONE_CHUNK_BYTES = 256 };

static bool unpack(Record *record)
{
    msgpack_unpacked *unpacked = &record->unpacked;
    unpacked->zone = msgpack_zone_new(ZONE_CHUNK_BYTES);
    return unpacked->zone != NULL &&
           msgpack_unpack(record->bytes.data, record->bytes.size, NULL, unpacked->zone,
                          &unpacked->data) == MSGPACK_UNPACK_SUCCESS;
}

bool record_parse(Record *record, const void *bytes, size_t size, Error *error)
{
    *record = (Record){0};
    if (is_one_value(bytes, size)) {
        buffer_append(&record->bytes, bytes, size);
        if (unpack(record)) {
            return true;
        }
        record_free(record);
    }
    return error_set(error, "the message is not one msgpack value, at most %d levels deep",
                     RECORD_DEPTH_LIMIT);
}

Record record_from(Writer *writer)
{
    assert(writer->depth == 0);
    Record record = {.bytes = writer->bytes};
    writer->bytes = (Buffer){0};
    if (!unpack(&record)) {
        abort(); /* out of memory, since a writer's bytes are well formed */
    }
    return record;
}

void record_free(Record *record)
{
    msgpack_unpacked_destroy(&record->unpacked);
    buffer_free(&record->bytes);
    *record = (Record){0};
}

static bool has_type(const Object *value, msgpack_object_type type)
{
    return value != NULL && value->type == type;
}

size_t object_size(const Object *value)
{
    if (has_type(value, MSGPACK_OBJECT_MAP)) {
        return value->via.map.size;
    }
    return has_type(value, MSGPACK_OBJECT_ARRAY) ? value->via.array.size : 0;
}

const Object *object_item(const Object *list, size_t index)
{
    bool exists = has_type(list, MSGPACK_OBJECT_ARRAY) && index < list->via.array.size;
    return exists ? &list->via.array.ptr[index] : NULL;
}

const msgpack_object_kv *object_entry(const Object *map, size_t index)
{
    bool exists = has_type(map, MSGPACK_OBJECT_MAP) && index < map->via.map.size;
    return exists ? &map->via.map.ptr[index] : NULL;
}

const Object *object_field(const Object *map, const char *key)
{
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(map, i)) != NULL; i++) {
        if (object_is(&entry->key, key)) {
            return &entry->val;
        }
    }
    return NULL;
}

bool object_is(const Object *value, const char *text)
{
    return has_type(value, MSGPACK_OBJECT_STR) && value->via.str.size == strlen(text) &&
           memcmp(object_text(value).ptr, text, value->via.str.size) == 0;
}

msgpack_object_str object_text(const Object *value)
{
    bool has_text = has_type(value, MSGPACK_OBJECT_STR) && value->via.str.size > 0;
    return has_text ? value->via.str : (msgpack_object_str){.ptr = ""};
}

double object_number(const Object *value)
{
    if (has_type(value, MSGPACK_OBJECT_FLOAT64) || has_type(value, MSGPACK_OBJECT_FLOAT32)) {
        return value->via.f64;
    }
    if (has_type(value, MSGPACK_OBJECT_POSITIVE_INTEGER)) {
        return (double)value->via.u64;
    }
    return has_type(value, MSGPACK_OBJECT_NEGATIVE_INTEGER) ? (double)value->via.i64 : NAN;
}

double field_number(const Object *map, const char *key)
{
    return object_number(object_field(map, key));
}

uint64_t field_count(const Object *map, const char *key)
{
    const Object *value = object_field(map, key);
    return has_type(value, MSGPACK_OBJECT_POSITIVE_INTEGER) ? value->via.u64 : 0;
}

bool field_flag(const Object *map, const char *key)
{
    const Object *value = object_field(map, key);
    return has_type(value, MSGPACK_OBJECT_BOOLEAN) && value->via.boolean;
}

const char *field_text(const Object *map, const char *key, char *text, size_t capacity)
{
    msgpack_object_str found = object_text(object_field(map, key));
    size_t size = found.size < capacity ? found.size : capacity - 1;
    memcpy(text, found.ptr, size);
    text[size] = '\0';
    return text;
}
