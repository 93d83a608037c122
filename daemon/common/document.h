/* Reads a msgpack document. The accessors take NULL, or a value of the wrong type, for an absent
 * one, so that a reply from any version of the daemon is safe to look into. */
#ifndef ASYMM_COMMON_DOCUMENT_H
#define ASYMM_COMMON_DOCUMENT_H

#include "base/error.h"
#include "common/writer.h"

enum { DOCUMENT_DEPTH_LIMIT = 16 };

typedef msgpack_object Value;

/* A zeroed Document is empty. */
typedef struct {
    Buffer bytes;
    msgpack_unpacked unpacked;
} Document;

/* Copies the bytes. Checks nesting and claimed lengths before it allocates for them. */
bool document_parse(Document *document, const void *bytes, size_t size, Error *error);
/* Takes what the writer wrote, and leaves it empty. */
Document document_from(Writer *writer);
void document_free(Document *document);

static inline const Value *document_root(const Document *document)
{
    return &document->unpacked.data;
}

/* The entries of a map or the items of a list; otherwise 0. */
size_t value_size(const Value *value);
const Value *value_item(const Value *list, size_t index);
const msgpack_object_kv *value_entry(const Value *map, size_t index);
const Value *value_field(const Value *map, const char *key);

bool value_is(const Value *value, const char *text);
/* Empty if absent. It has no closing NUL. */
msgpack_object_str value_text(const Value *value);
/* NaN if absent. */
double value_number(const Value *value);

double field_number(const Value *map, const char *key);
/* 0 if absent. */
uint64_t field_count(const Value *map, const char *key);
/* Cuts the text to fit, and returns `text`. */
const char *field_text(const Value *map, const char *key, char *text, size_t capacity);

#endif
