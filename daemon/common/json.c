#include "common/json.h"

#include "common/escape.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void write_double(FILE *out, double number)
{
    if (!isfinite(number)) {
        fputs("null", out);
        return;
    }
    char text[32];
    snprintf(text, sizeof text, "%.*g", DBL_DIG, number);
    if (strtod(text, NULL) != number) {
        snprintf(text, sizeof text, "%.*g", DBL_DECIMAL_DIG, number);
    }
    fputs(text, out);
    if (strpbrk(text, ".e") == NULL) {
        fputs(".0", out); /* or readers would take it for an integer, and lose -0 */
    }
}

static void write_string(FILE *out, const Object *value)
{
    msgpack_object_str text = object_text(value);
    Buffer escaped = {0};
    buffer_append(&escaped, "\"", 1);
    escape_append(&escaped, text.ptr, text.size, ESCAPE_JSON);
    buffer_append(&escaped, "\"", 1);
    fputs(escaped.data, out);
    buffer_free(&escaped);
}

void json_write(FILE *out, const Object *value)
{
    switch (value->type) {
    case MSGPACK_OBJECT_BOOLEAN:
        fputs(value->via.boolean ? "true" : "false", out);
        break;
    case MSGPACK_OBJECT_POSITIVE_INTEGER:
        fprintf(out, "%" PRIu64, value->via.u64);
        break;
    case MSGPACK_OBJECT_NEGATIVE_INTEGER:
        fprintf(out, "%" PRId64, value->via.i64);
        break;
    case MSGPACK_OBJECT_FLOAT32:
    case MSGPACK_OBJECT_FLOAT64:
        write_double(out, value->via.f64);
        break;
    case MSGPACK_OBJECT_STR:
        write_string(out, value);
        break;
    case MSGPACK_OBJECT_ARRAY:
        fputs("[", out);
        for (size_t i = 0; i < value->via.array.size; i++) {
            fputs(i > 0 ? ", " : "", out);
            json_write(out, &value->via.array.ptr[i]);
        }
        fputs("]", out);
        break;
    case MSGPACK_OBJECT_MAP:
        fputs("{", out);
        for (size_t i = 0; i < value->via.map.size; i++) {
            fputs(i > 0 ? ", " : "", out);
            write_string(out, &value->via.map.ptr[i].key);
            fputs(": ", out);
            json_write(out, &value->via.map.ptr[i].val);
        }
        fputs("}", out);
        break;
    default:
        fputs("null", out);
        break;
    }
}

static bool prints_msgpack;

void json_print_as_msgpack(void)
{
    prints_msgpack = true;
}

void json_print(const Object *value)
{
    if (prints_msgpack) {
        Writer writer = {0};
        writer_object(&writer, NULL, value);
        fwrite(writer.bytes.data, 1, writer.bytes.size, stdout);
        writer_free(&writer);
        return;
    }
    json_write(stdout, value);
    putchar('\n');
}

void json_print_written(Writer *writer)
{
    Record record = record_from(writer);
    json_print(record_root(&record));
    record_free(&record);
}
