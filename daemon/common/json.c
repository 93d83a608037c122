#include "common/json.h"

#include "common/escape.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void append_word(Buffer *out, const char *word)
{
    buffer_append(out, word, strlen(word));
}

static void append_double(Buffer *out, double number)
{
    if (!isfinite(number)) {
        append_word(out, "null");
        return;
    }
    char text[32];
    snprintf(text, sizeof text, "%.*g", DBL_DIG, number);
    if (strtod(text, NULL) != number) {
        snprintf(text, sizeof text, "%.*g", DBL_DECIMAL_DIG, number);
    }
    append_word(out, text);
    if (strpbrk(text, ".e") == NULL) {
        append_word(out, ".0"); /* or readers would take it for an integer, and lose -0 */
    }
}

static void append_string(Buffer *out, const Object *value)
{
    msgpack_object_str text = object_text(value);
    append_word(out, "\"");
    escape_append(out, text.ptr, text.size, ESCAPE_JSON);
    append_word(out, "\"");
}

void json_append(Buffer *out, const Object *value)
{
    switch (value->type) {
    case MSGPACK_OBJECT_BOOLEAN:
        append_word(out, value->via.boolean ? "true" : "false");
        break;
    case MSGPACK_OBJECT_POSITIVE_INTEGER:
        buffer_format(out, "%" PRIu64, value->via.u64);
        break;
    case MSGPACK_OBJECT_NEGATIVE_INTEGER:
        buffer_format(out, "%" PRId64, value->via.i64);
        break;
    case MSGPACK_OBJECT_FLOAT32:
    case MSGPACK_OBJECT_FLOAT64:
        append_double(out, value->via.f64);
        break;
    case MSGPACK_OBJECT_STR:
        append_string(out, value);
        break;
    case MSGPACK_OBJECT_ARRAY:
        append_word(out, "[");
        for (size_t i = 0; i < value->via.array.size; i++) {
            append_word(out, i > 0 ? ", " : "");
            json_append(out, &value->via.array.ptr[i]);
        }
        append_word(out, "]");
        break;
    case MSGPACK_OBJECT_MAP:
        append_word(out, "{");
        for (size_t i = 0; i < value->via.map.size; i++) {
            append_word(out, i > 0 ? ", " : "");
            append_string(out, &value->via.map.ptr[i].key);
            append_word(out, ": ");
            json_append(out, &value->via.map.ptr[i].val);
        }
        append_word(out, "}");
        break;
    default:
        append_word(out, "null");
        break;
    }
}

void json_print(const Object *value)
{
    Buffer out = {0};
    json_append(&out, value);
    puts(out.data);
    buffer_free(&out);
}

void json_print_written(Writer *writer)
{
    Record record = record_from(writer);
    json_print(record_root(&record));
    record_free(&record);
}
