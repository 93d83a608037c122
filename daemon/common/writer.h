/* Writes a record in msgpack. Results and control messages all take this form, and JSON is printed
 * from it. Each function adds one value: under `key` in a map, or with a NULL key elsewhere. */
#ifndef ASYMM_COMMON_WRITER_H
#define ASYMM_COMMON_WRITER_H

#include "base/buffer.h"

#include <msgpack.h>

enum { WRITER_DEPTH_LIMIT = 12 };

/* A zeroed Writer is empty. */
typedef struct {
    Buffer bytes;
    size_t depth;
    struct {
        size_t count_offset;
        uint32_t count;
    } open[WRITER_DEPTH_LIMIT];
} Writer;

void writer_free(Writer *writer);

void writer_open_map(Writer *writer, const char *key);
void writer_open_list(Writer *writer, const char *key);
void writer_close(Writer *writer);

/* Bytes that are not UTF-8 are replaced. */
void writer_text(Writer *writer, const char *key, const char *text);
void writer_number(Writer *writer, const char *key, double number);
void writer_count(Writer *writer, const char *key, uint64_t count);
void writer_flag(Writer *writer, const char *key, bool flag);

/* Copies a value that was read. */
void writer_object(Writer *writer, const char *key, const msgpack_object *value);
/* Copies an entry of a map that was read into the open map. */
void writer_entry(Writer *writer, const msgpack_object_kv *entry);

#endif
