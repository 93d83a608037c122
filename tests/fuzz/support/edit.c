#include "fuzz/support/edit.h"

#include "net/wire.h"

#include <string.h>

/* An array's header counts as a value, and its items as the next ones. */
typedef enum { COUNT, FLAG, NUMBER, TEXT, BYTES, ARRAY, TYPE_COUNT } Type;

typedef struct {
    Type type; /* TYPE_COUNT for a byte that starts no value */
    size_t begin;
    size_t end;
} Token;

static bool read_as(Reader *reader, Type type)
{
    char text[ERROR_CAPACITY];
    switch (type) {
    case COUNT:
        wire_get_uint(reader, UINT64_MAX);
        break;
    case FLAG:
        wire_get_flag(reader);
        break;
    case NUMBER:
        wire_get_number(reader);
        break;
    case TEXT:
        wire_get_text(reader, text, sizeof text);
        break;
    case BYTES:
        wire_get_bytes(reader);
        break;
    default:
        wire_get_array(reader);
    }
    return reader->ok;
}

static Token token_at(const Buffer *values, size_t begin)
{
    for (Type type = COUNT; type < TYPE_COUNT; type++) {
        Reader reader = wire_reader(values->data + begin, values->size - begin);
        if (read_as(&reader, type)) {
            return (Token){type, begin, values->size - reader.left};
        }
    }
    return (Token){TYPE_COUNT, begin, begin + 1};
}

static Token choose_token(const Buffer *values, Input *input)
{
    Token token = token_at(values, 0);
    for (size_t skip = input_byte(input); skip > 0; skip--) {
        token = token_at(values, token.end % values->size);
    }
    return token;
}

static void put_raw(Buffer *out, Input *input)
{
    Input raw = input_take(input, input_choice(input, 32));
    buffer_append(out, raw.at, raw.left);
}

/* A `bin` holds doubles, or values of its own. */
static void edit_contents(Buffer *contents, Input *input)
{
    size_t count = contents->size / sizeof(double);
    size_t how = input_choice(input, 4);
    if (how == 0) {
        edit_values(contents, input);
        return;
    }
    double number = input_number(input);
    if (how == 1 && count > 0) {
        memcpy(contents->data + input_choice(input, count) * sizeof number, &number, sizeof number);
    } else if (how == 2 && count > 0) {
        contents->size = input_choice(input, count) * sizeof number;
    } else {
        buffer_append(contents, &number, sizeof number);
    }
}

static void put_same_type(Buffer *out, Type type, Reader old, Input *input)
{
    Buffer contents = {0};
    if (type == COUNT) {
        wire_put_uint(out, input_count(input));
    } else if (type == FLAG) {
        wire_put_flag(out, !wire_get_flag(&old));
    } else if (type == NUMBER) {
        wire_put_number(out, input_number(input));
    } else if (type == TEXT) {
        put_raw(&contents, input);
        wire_put_text(out, contents.data);
    } else if (type == BYTES) {
        Reader bytes = wire_get_bytes(&old);
        buffer_append(&contents, bytes.at, bytes.left);
        edit_contents(&contents, input);
        wire_put_bytes(out, contents.data, contents.size);
    } else {
        wire_put_array(out, input_choice(input, 16));
    }
    buffer_free(&contents);
}

static void edit_one(Buffer *values, Input *input)
{
    enum { RAW = 5, REPEAT, CUT, WAYS }; /* the ways below RAW keep the type */
    Token token = choose_token(values, input);
    Reader old = wire_reader(values->data + token.begin, token.end - token.begin);
    Buffer edited = {0};
    buffer_append(&edited, values->data, token.begin);
    size_t way = input_choice(input, WAYS);
    if (way < RAW) {
        put_same_type(&edited, token.type, old, input);
    } else if (way == RAW) {
        put_raw(&edited, input);
    } else if (way == REPEAT) {
        buffer_append(&edited, old.at, old.left);
        buffer_append(&edited, old.at, old.left);
    }
    if (way != CUT) {
        buffer_append(&edited, values->data + token.end, values->size - token.end);
    }
    buffer_free(values);
    *values = edited;
}

void edit_values(Buffer *values, Input *input)
{
    for (size_t left = 1 + input_choice(input, 4); left > 0 && values->size > 0; left--) {
        edit_one(values, input);
    }
}
