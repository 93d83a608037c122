#include "net/wire.h"

#include <math.h>
#include <msgpack.h>
#include <string.h>

enum { GATHER_BATCH = 512 };

static int append(void *buffer, const char *bytes, size_t size)
{
    buffer_append(buffer, bytes, size);
    return 0;
}

static msgpack_packer packer_for(Buffer *out)
{
    return (msgpack_packer){.data = out, .callback = append};
}

/* Between the host's order and little-endian, either way. */
static uint64_t little_endian(uint64_t bits)
{
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    return __builtin_bswap64(bits);
#else
    return bits;
#endif
}

static void copy_little_endian(void *to, const void *from)
{
    uint64_t bits = 0;
    memcpy(&bits, from, sizeof bits);
    bits = little_endian(bits);
    memcpy(to, &bits, sizeof bits);
}

void wire_put_uint(Buffer *out, uint64_t value)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_uint64(&packer, value);
}

void wire_put_flag(Buffer *out, bool value)
{
    msgpack_packer packer = packer_for(out);
    if (value) {
        msgpack_pack_true(&packer);
    } else {
        msgpack_pack_false(&packer);
    }
}

void wire_put_number(Buffer *out, double value)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_double(&packer, value);
}

void wire_put_text(Buffer *out, const char *text)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_str(&packer, strlen(text));
    buffer_append(out, text, strlen(text));
}

void wire_put_bytes(Buffer *out, const void *bytes, size_t size)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_bin(&packer, size);
    buffer_append(out, bytes, size);
}

void wire_put_array(Buffer *out, size_t count)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_array(&packer, count);
}

static void append_numbers(Buffer *out, const void *numbers, size_t count)
{
    size_t first = out->size;
    buffer_append(out, numbers, count * sizeof(double));
    for (size_t at = first; little_endian(1) != 1 && at < out->size; at += sizeof(double)) {
        copy_little_endian(&out->data[at], &out->data[at]);
    }
}

void wire_put_numbers(Buffer *out, const double *numbers, size_t count)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_bin(&packer, count * sizeof(double));
    append_numbers(out, numbers, count);
}

void wire_put_fields(Buffer *out, const void *record, const size_t *offsets, size_t count)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_bin(&packer, count * sizeof(double));
    for (size_t i = 0; i < count; i++) {
        append_numbers(out, (const char *)record + offsets[i], 1);
    }
}

void wire_put_gathered(Buffer *out, const double *numbers, const uint32_t *index, size_t count)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_bin(&packer, count * sizeof(double));
    double batch[GATHER_BATCH];
    for (size_t done = 0; done < count;) {
        size_t size = 0;
        while (size < GATHER_BATCH && done < count) {
            batch[size++] = numbers[index[done++]];
        }
        append_numbers(out, batch, size);
    }
}

void wire_put_optional(Buffer *out, uint8_t type, const Buffer *value)
{
    msgpack_packer packer = packer_for(out);
    msgpack_pack_ext(&packer, value->size, (int8_t)type);
    buffer_append(out, value->data, value->size);
}

/* The first bytes of msgpack's types. Wider forms follow their narrowest. */
enum {
    TAG_FIXINT_LAST = 0x7f,
    TAG_FIXARRAY = 0x90,
    TAG_FIXSTR = 0xa0,
    TAG_NIL = 0xc0,
    TAG_FALSE = 0xc2,
    TAG_TRUE = 0xc3,
    TAG_BIN8 = 0xc4,
    TAG_EXT8 = 0xc7,
    TAG_EXT32 = 0xc9,
    TAG_FLOAT64 = 0xcb,
    TAG_UINT8 = 0xcc,
    TAG_FIXEXT1 = 0xd4,
    TAG_FIXEXT16 = 0xd8,
    TAG_STR8 = 0xd9,
    TAG_ARRAY16 = 0xdc,
};

Reader wire_reader(const void *bytes, size_t size)
{
    return (Reader){bytes, size, true};
}

static Reader take(Reader *reader, uint64_t size)
{
    if (!wire_require(reader, size <= reader->left)) {
        return (Reader){0};
    }
    Reader part = wire_reader(reader->at, (size_t)size);
    reader->at += size;
    reader->left -= (size_t)size;
    return part;
}

static inline uint64_t take_big_endian(Reader *reader, size_t size)
{
    if (!wire_require(reader, size <= reader->left)) {
        return 0;
    }
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value = value << 8U | reader->at[i];
    }
    reader->at += size;
    reader->left -= size;
    return value;
}

/* The number after a tag that is one of `forms` from `narrowest`, each twice as wide as the last.
 */
static uint64_t take_sized(Reader *reader, uint64_t tag, unsigned narrowest, unsigned forms,
                           size_t width)
{
    if (tag < narrowest || tag >= narrowest + forms) {
        reader->ok = false;
        return 0;
    }
    return take_big_endian(reader, width << (tag - narrowest));
}

static inline bool is_at_optional(const Reader *reader)
{
    unsigned tag = reader->ok && reader->left > 0 ? reader->at[0] : TAG_NIL;
    return (tag >= TAG_EXT8 && tag <= TAG_EXT32) || (tag >= TAG_FIXEXT1 && tag <= TAG_FIXEXT16);
}

/* Returns its type. */
static uint64_t take_optional(Reader *reader, Reader *value)
{
    uint64_t tag = take_big_endian(reader, 1);
    uint64_t size = tag >= TAG_FIXEXT1 ? UINT64_C(1) << (tag - TAG_FIXEXT1)
                                       : take_sized(reader, tag, TAG_EXT8, 3, 1);
    uint64_t type = take_big_endian(reader, 1);
    *value = take(reader, size);
    return type;
}

static inline void skip_optionals(Reader *reader)
{
    for (Reader unused; is_at_optional(reader);) {
        take_optional(reader, &unused);
    }
}

static inline uint64_t take_tag(Reader *reader)
{
    skip_optionals(reader);
    return take_big_endian(reader, 1);
}

bool wire_find_optional(const Reader *reader, uint8_t type, Reader *value)
{
    for (Reader ahead = *reader; is_at_optional(&ahead);) {
        if (take_optional(&ahead, value) == type) {
            return ahead.ok;
        }
    }
    return false;
}

bool wire_finish(Reader *reader)
{
    skip_optionals(reader);
    return wire_require(reader, reader->left == 0);
}

uint64_t wire_get_uint(Reader *reader, uint64_t most)
{
    uint64_t tag = take_tag(reader);
    uint64_t value = tag <= TAG_FIXINT_LAST ? tag : take_sized(reader, tag, TAG_UINT8, 4, 1);
    return wire_require(reader, value <= most) ? value : 0;
}

bool wire_get_flag(Reader *reader)
{
    uint64_t tag = take_tag(reader);
    return wire_require(reader, tag == TAG_FALSE || tag == TAG_TRUE) && tag == TAG_TRUE;
}

double wire_get_number(Reader *reader)
{
    uint64_t bits = take_sized(reader, take_tag(reader), TAG_FLOAT64, 1, sizeof bits);
    double value = 0;
    memcpy(&value, &bits, sizeof value);
    return value;
}

double wire_get_size(Reader *reader)
{
    double value = wire_get_number(reader);
    return wire_require(reader, isfinite(value) && value >= 0) ? value : 0;
}

static Reader take_text(Reader *reader)
{
    uint64_t tag = take_tag(reader);
    bool is_short = tag >= TAG_FIXSTR && tag < TAG_NIL;
    return take(reader, is_short ? tag - TAG_FIXSTR : take_sized(reader, tag, TAG_STR8, 3, 1));
}

void wire_get_text(Reader *reader, char *text, size_t capacity)
{
    Reader part = take_text(reader);
    text[0] = '\0';
    if (part.left > 0 &&
        wire_require(reader, part.left < capacity && memchr(part.at, 0, part.left) == NULL)) {
        memcpy(text, part.at, part.left);
        text[part.left] = '\0';
    }
}

Reader wire_get_bytes(Reader *reader)
{
    return take(reader, take_sized(reader, take_tag(reader), TAG_BIN8, 3, 1));
}

size_t wire_get_array(Reader *reader)
{
    uint64_t tag = take_tag(reader);
    bool is_short = tag >= TAG_FIXARRAY && tag < TAG_FIXSTR;
    uint64_t count = is_short ? tag - TAG_FIXARRAY : take_sized(reader, tag, TAG_ARRAY16, 2, 2);
    /* Every element takes a byte, so a caller may allocate in proportion to the count. */
    return wire_require(reader, count <= reader->left) ? (size_t)count : 0;
}

Reader wire_get_unread(Reader *reader, size_t count)
{
    Reader first = *reader;
    for (; count > 0 && wire_require(reader, reader->left > 0); count--) {
        unsigned tag = reader->at[0];
        if (is_at_optional(reader)) {
            take_optional(reader, &(Reader){0});
        } else if (tag == TAG_FALSE || tag == TAG_TRUE) {
            wire_get_flag(reader);
        } else if (tag == TAG_FLOAT64) {
            wire_get_number(reader);
        } else if ((tag >= TAG_FIXSTR && tag < TAG_NIL) || tag >= TAG_STR8) {
            take_text(reader);
        } else {
            wire_get_uint(reader, UINT64_MAX);
        }
    }
    return take(&first, first.left - reader->left);
}

double numbers_at(Numbers numbers, size_t index)
{
    double value = 0;
    copy_little_endian(&value, &numbers.bytes[index * sizeof value]);
    return value;
}

Numbers wire_get_numbers(Reader *reader)
{
    Reader part = wire_get_bytes(reader);
    Numbers numbers = {part.at, part.left / sizeof(double)};
    bool is_valid = part.left % sizeof(double) == 0;
    for (size_t i = 0; i < numbers.count; i++) {
        is_valid = is_valid && isfinite(numbers_at(numbers, i));
    }
    return wire_require(reader, is_valid) ? numbers : (Numbers){0};
}

void wire_copy_numbers(Reader *reader, double *to, size_t count)
{
    Numbers numbers = wire_get_numbers(reader);
    for (size_t i = 0; wire_require(reader, numbers.count == count) && i < count; i++) {
        to[i] = numbers_at(numbers, i);
    }
}

void wire_get_fields(Reader *reader, void *record, const size_t *offsets, size_t count)
{
    Numbers numbers = wire_get_numbers(reader);
    for (size_t i = 0; wire_require(reader, numbers.count == count) && i < count; i++) {
        copy_little_endian((char *)record + offsets[i], &numbers.bytes[i * sizeof(double)]);
    }
}
