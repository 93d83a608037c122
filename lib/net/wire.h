/* msgpack values, one after another. Writing is msgpack-c's. Reading is a cursor of our own,
 * because msgpack-c's unpacker allocates for every element that its input merely claims.
 *
 * An optional field, a msgpack `ext`, may stand before or after any value. Every read passes over
 * those, so a later release can add them to any frame or message without a new version. */
#ifndef ASYMM_NET_WIRE_H
#define ASYMM_NET_WIRE_H

#include "base/buffer.h"

#include <stdbool.h>
#include <stdint.h>

void wire_put_uint(Buffer *out, uint64_t value);
void wire_put_flag(Buffer *out, bool value);
void wire_put_number(Buffer *out, double value);
void wire_put_text(Buffer *out, const char *text);
void wire_put_bytes(Buffer *out, const void *bytes, size_t size);
void wire_put_array(Buffer *out, size_t count);
/* One `bin` of little-endian doubles. */
void wire_put_numbers(Buffer *out, const double *numbers, size_t count);
/* The same for the doubles at these offsets in a struct. The list fixes their order on the wire. */
void wire_put_fields(Buffer *out, const void *record, const size_t *offsets, size_t count);
/* The same for numbers[index[0]], numbers[index[1]], ... */
void wire_put_gathered(Buffer *out, const double *numbers, const uint32_t *index, size_t count);
/* `value` holds the field's own values. No two fields of the protocol have one `type`. */
void wire_put_optional(Buffer *out, uint8_t type, const Buffer *value);

/* After the first fault, `ok` stays false and every read gives zeros, so one check at the end is
 * enough. It never allocates. */
typedef struct {
    const unsigned char *at;
    size_t left;
    bool ok;
} Reader;

Reader wire_reader(const void *bytes, size_t size);
/* Marks a fault unless `condition`. Returns `ok`. */
static inline bool wire_require(Reader *reader, bool condition)
{
    reader->ok = reader->ok && condition;
    return reader->ok;
}

/* Requires that nothing is left but optional fields. */
bool wire_finish(Reader *reader);

uint64_t wire_get_uint(Reader *reader, uint64_t most);
bool wire_get_flag(Reader *reader);
/* Finite and not negative. */
double wire_get_size(Reader *reader);
/* Any double, NaN too. */
double wire_get_number(Reader *reader);
/* Without NULs, and shorter than `capacity`. */
void wire_get_text(Reader *reader, char *text, size_t capacity);
/* A reader of a `bin`'s contents. */
Reader wire_get_bytes(Reader *reader);
size_t wire_get_array(Reader *reader);
/* Looks among the optional fields that come next, and leaves the reader where it is. */
bool wire_find_optional(const Reader *reader, uint8_t type, Reader *value);
/* A reader of the next `count` values, which are not arrays, for someone who knows their meaning.
 */
Reader wire_get_unread(Reader *reader, size_t count);

/* Finite doubles, still in the message. */
typedef struct {
    const unsigned char *bytes;
    size_t count;
} Numbers;

Numbers wire_get_numbers(Reader *reader);
double numbers_at(Numbers numbers, size_t index);
/* Requires exactly `count`, and writes nothing otherwise. */
void wire_copy_numbers(Reader *reader, double *to, size_t count);
void wire_get_fields(Reader *reader, void *record, const size_t *offsets, size_t count);

#endif
