#include "common/text.h"

#include "common/key.h"

#include <stdint.h>
#include <string.h>

enum {
    BLOCK_SIZE = 8192,
    LONGEST_CHARACTER = 4,
    DOS_END_MARK = 0x1a,
    BYTE_ORDER_MARK = 0xfeff,
    REPLACEMENT = 0xfffd,
    LAST_CHARACTER = 0x10ffff
};

typedef struct {
    const unsigned char *at;
    const unsigned char *end;
    size_t unit; /* bytes in a code unit */
    bool big_endian;
    bool is_after_return;
} Decoder;

/* Where Windows-1252 differs from Latin-1: 0x80 to 0x9f. */
static const uint16_t WINDOWS_1252[32] = {
    0x20ac, 0xfffd, 0x201a, 0x0192, 0x201e, 0x2026, 0x2020, 0x2021, 0x02c6, 0x2030, 0x0160,
    0x2039, 0x0152, 0xfffd, 0x017d, 0xfffd, 0xfffd, 0x2018, 0x2019, 0x201c, 0x201d, 0x2022,
    0x2013, 0x2014, 0x02dc, 0x2122, 0x0161, 0x203a, 0x0153, 0xfffd, 0x017e, 0x0178};

static Decoder decoder_for_utf8(const char *bytes, size_t size)
{
    const unsigned char *start = (const unsigned char *)bytes;
    return (Decoder){.at = start, .end = start + size, .unit = 1};
}

static Decoder decoder_for(const char *bytes, size_t size)
{
    Decoder decoder = decoder_for_utf8(bytes, size);
    if (size >= 4 &&
        (memcmp(bytes, "\xff\xfe\0\0", 4) == 0 || memcmp(bytes, "\0\0\xfe\xff", 4) == 0)) {
        decoder.unit = 4;
        decoder.big_endian = bytes[0] == '\0';
    } else if (size >= 2 &&
               (memcmp(bytes, "\xff\xfe", 2) == 0 || memcmp(bytes, "\xfe\xff", 2) == 0)) {
        decoder.unit = 2;
        decoder.big_endian = bytes[0] == '\xfe';
    } else if (size >= 4 && !bytes[0] != !bytes[1] && !bytes[0] == !bytes[2] &&
               !bytes[1] == !bytes[3]) {
        /* Without a mark, UTF-16 shows in the zero half of each ASCII character. */
        decoder.unit = 2;
        decoder.big_endian = bytes[0] == '\0';
    }
    return decoder;
}

static bool is_character(uint32_t code)
{
    return code <= LAST_CHARACTER && (code < 0xd800 || code > 0xdfff);
}

static inline uint32_t next_narrow(Decoder *decoder)
{
    static const uint32_t SMALLEST[] = {0, 0x80, 0x800, 0x10000};
    uint32_t lead = *decoder->at++;
    if (lead < 0x80) {
        return lead;
    }
    if (lead < 0xc0 || decoder->at == decoder->end || (*decoder->at & 0xc0) != 0x80) {
        return lead < 0xa0 ? WINDOWS_1252[lead - 0x80] : lead;
    }
    size_t more = 1 + (size_t)(lead >= 0xe0) + (lead >= 0xf0);
    bool valid = lead < 0xf8 && more <= (size_t)(decoder->end - decoder->at);
    uint32_t code = lead & (0x3fU >> more);
    for (size_t i = 0; valid && i < more; i++) {
        valid = (decoder->at[i] & 0xc0) == 0x80;
        code = code << 6 | (decoder->at[i] & 0x3fU);
    }
    if (valid && code >= SMALLEST[more] && is_character(code)) {
        decoder->at += more;
        return code;
    }
    return lead;
}

/* A unit that the file cuts short reads as 0, which is never text. */
static uint32_t next_unit(Decoder *decoder)
{
    if ((size_t)(decoder->end - decoder->at) < decoder->unit) {
        decoder->at = decoder->end;
        return 0;
    }
    uint32_t code = 0;
    for (size_t i = 0; i < decoder->unit; i++) {
        code = code << 8 | decoder->at[decoder->big_endian ? i : decoder->unit - 1 - i];
    }
    decoder->at += decoder->unit;
    return code;
}

static uint32_t next_wide(Decoder *decoder)
{
    uint32_t code = next_unit(decoder);
    if (code >> 10 == 0xd800 >> 10) {
        Decoder ahead = *decoder;
        uint32_t low = next_unit(&ahead);
        if (low >> 10 == 0xdc00 >> 10) {
            *decoder = ahead;
            return 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
        }
    }
    return is_character(code) ? code : REPLACEMENT;
}

static inline unsigned char continuation(uint32_t bits)
{
    return (unsigned char)(0x80 | (bits & 0x3f));
}

static inline size_t encode(uint32_t code, unsigned char *bytes)
{
    if (code < 0x80) {
        bytes[0] = (unsigned char)code;
        return 1;
    }
    if (code < 0x800) {
        bytes[0] = (unsigned char)(0xc0 | code >> 6);
        bytes[1] = continuation(code);
        return 2;
    }
    if (code < 0x10000) {
        bytes[0] = (unsigned char)(0xe0 | code >> 12);
        bytes[1] = continuation(code >> 6);
        bytes[2] = continuation(code);
        return 3;
    }
    bytes[0] = (unsigned char)(0xf0 | code >> 18);
    bytes[1] = continuation(code >> 12);
    bytes[2] = continuation(code >> 6);
    bytes[3] = continuation(code);
    return 4;
}

/* Most blocks of most files need no decoding. Returns whether the next was one of them. */
static bool copy_plain_block(Decoder *decoder, Buffer *text)
{
    if (decoder->unit != 1 || decoder->is_after_return ||
        decoder->end - decoder->at <= BLOCK_SIZE) {
        return false;
    }
    unsigned char special = 0;
    for (size_t i = 0; i < BLOCK_SIZE; i++) {
        unsigned char byte = decoder->at[i];
        special |= (unsigned char)((byte >= 0x80) | (byte == '\r') | (byte == '\0'));
    }
    if (special != 0) {
        return false;
    }
    buffer_append(text, decoder->at, BLOCK_SIZE);
    decoder->at += BLOCK_SIZE;
    return true;
}

/* Appends the next few thousand characters. False at a NUL. */
static bool decode_block(Decoder *shared, Buffer *text)
{
    Decoder decoder = *shared; /* a copy, which stores to `block` cannot alias */
    unsigned char block[BLOCK_SIZE + LONGEST_CHARACTER];
    size_t size = 0;
    uint32_t code = ' ';
    while (code != 0 && size < BLOCK_SIZE && decoder.at < decoder.end) {
        code = decoder.unit == 1 ? next_narrow(&decoder) : next_wide(&decoder);
        if (code >= ' ' && code < 0x80) {
            block[size++] = (unsigned char)code;
        } else if (code == '\r' || (code == '\n' && !decoder.is_after_return)) {
            block[size++] = '\n';
        } else if (code != '\n' && code != 0 && code != BYTE_ORDER_MARK &&
                   (code != DOS_END_MARK || decoder.at < decoder.end)) {
            size += encode(code, block + size);
        }
        decoder.is_after_return = code == '\r';
    }
    buffer_append(text, block, size);
    *shared = decoder;
    return code != 0;
}

static bool is_workbook(const char *bytes, size_t size)
{
    return size >= 4 &&
           (memcmp(bytes, "PK\3\4", 4) == 0 || memcmp(bytes, "\xd0\xcf\x11\xe0", 4) == 0);
}

/* Refused before any parser sees it, since a parser's errors quote the text. */
static bool check_has_no_secret(const char *text, const char *file, Error *error)
{
    const char *secret = key_find_secret(text);
    if (secret == NULL) {
        return true;
    }
    return error_at(error, (Origin){.file = file, .line = text_line_of(text, secret)},
                    "a secret key is written here, but belongs only in the file that `key_file` "
                    "names; `asymmctl pubkey` prints the key to give to others. If they have seen "
                    "this one, make a new one");
}

bool text_decode(const char *bytes, size_t size, const char *file, Buffer *text, Error *error)
{
    Origin origin = {.file = file};
    if (is_workbook(bytes, size)) {
        return error_at(error, origin,
                        "this is a workbook or an archive, not text; save the sheet as CSV");
    }
    Decoder decoder = decoder_for(bytes, size);
    buffer_append(text, "", 0);
    while (decoder.at < decoder.end) {
        if (!copy_plain_block(&decoder, text) && !decode_block(&decoder, text)) {
            origin.line = text_line_of(text->data, text->data + text->size);
            return error_at(error, origin,
                            "this is not text, or it is damaged; save the file again as UTF-8");
        }
    }
    return check_has_no_secret(text->data, file, error);
}

size_t text_least_lines(const char *bytes, size_t size)
{
    size_t feeds = 0;
    size_t returns = 0;
    size_t counted = decoder_for(bytes, size).unit == 1 ? size : 0;
    for (size_t i = 0; i < counted; i++) {
        feeds += bytes[i] == '\n';
        returns += bytes[i] == '\r';
    }
    return feeds > returns ? feeds : returns;
}

unsigned text_line_of(const char *text, const char *place)
{
    unsigned line = 1;
    for (; text < place; text++) {
        line += *text == '\n';
    }
    return line;
}

bool text_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool is_control(uint32_t code)
{
    return code < 0x20 || (code >= 0x7f && code < 0xa0);
}

bool text_has_control(const char *text)
{
    for (Decoder decoder = decoder_for_utf8(text, strlen(text)); decoder.at < decoder.end;) {
        if (is_control(next_narrow(&decoder))) {
            return true;
        }
    }
    return false;
}

static uint32_t lower_case(uint32_t code)
{
    bool is_latin = (code >= 'A' && code <= 'Z') || (code >= 0xc0 && code <= 0xde && code != 0xd7);
    bool is_greek = code >= 0x391 && code <= 0x3a9;
    bool is_cyrillic = code >= 0x410 && code <= 0x42f;
    return is_latin || is_greek || is_cyrillic ? code + 0x20 : code;
}

bool text_equal_ignoring_case(const char *a, const char *b)
{
    Decoder left = decoder_for_utf8(a, strlen(a));
    Decoder right = decoder_for_utf8(b, strlen(b));
    while (left.at < left.end && right.at < right.end) {
        if (lower_case(next_narrow(&left)) != lower_case(next_narrow(&right))) {
            return false;
        }
    }
    return left.at == left.end && right.at == right.end;
}

Excerpt excerpt(const char *text)
{
    Excerpt result = {{0}};
    Decoder decoder = decoder_for_utf8(text, strnlen(text, 2 * sizeof result.text));
    size_t used = 0;
    while (decoder.at < decoder.end &&
           used + LONGEST_CHARACTER + sizeof "..." <= sizeof result.text) {
        uint32_t code = next_narrow(&decoder);
        used += encode(is_control(code) ? ' ' : code, (unsigned char *)result.text + used);
    }
    if (decoder.at < decoder.end) {
        memcpy(result.text + used, "...", sizeof "...");
    }
    return result;
}
