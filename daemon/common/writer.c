#include "common/writer.h"

#include "common/escape.h"

#include <arpa/inet.h>
#include <assert.h>
#include <string.h>

/* The 32-bit headers, so that a count can be filled in when it is known. */
enum { TAG_LIST = 0xdd, TAG_MAP = 0xdf };

static int append(void *buffer, const char *bytes, size_t size)
{
    buffer_append(buffer, bytes, size);
    return 0;
}

static void pack_text(msgpack_packer *packer, const char *text)
{
    Buffer valid = {0};
    escape_append(&valid, text, strlen(text), ESCAPE_UTF8);
    msgpack_pack_str(packer, valid.size);
    msgpack_pack_str_body(packer, valid.data, valid.size);
    buffer_free(&valid);
}

static msgpack_packer begin_value(Writer *writer, const char *key)
{
    msgpack_packer packer = {.data = &writer->bytes, .callback = append};
    if (writer->depth > 0) {
        writer->open[writer->depth - 1].count++;
    }
    if (key != NULL) {
        pack_text(&packer, key);
    }
    return packer;
}

static void open_container(Writer *writer, const char *key, uint8_t tag)
{
    assert(writer->depth < WRITER_DEPTH_LIMIT);
    begin_value(writer, key);
    const uint8_t header[1 + sizeof(uint32_t)] = {tag};
    writer->open[writer->depth].count_offset = writer->bytes.size + 1;
    writer->open[writer->depth].count = 0;
    writer->depth++;
    buffer_append(&writer->bytes, header, sizeof header);
}

void writer_free(Writer *writer)
{
    buffer_free(&writer->bytes);
    writer->depth = 0;
}

void writer_open_map(Writer *writer, const char *key)
{
    open_container(writer, key, TAG_MAP);
}

void writer_open_list(Writer *writer, const char *key)
{
    open_container(writer, key, TAG_LIST);
}

void writer_close(Writer *writer)
{
    assert(writer->depth > 0);
    writer->depth--;
    uint32_t count = htonl(writer->open[writer->depth].count);
    memcpy(writer->bytes.data + writer->open[writer->depth].count_offset, &count, sizeof count);
}

void writer_text(Writer *writer, const char *key, const char *text)
{
    msgpack_packer packer = begin_value(writer, key);
    pack_text(&packer, text);
}

void writer_number(Writer *writer, const char *key, double number)
{
    msgpack_packer packer = begin_value(writer, key);
    msgpack_pack_double(&packer, number);
}

void writer_count(Writer *writer, const char *key, uint64_t count)
{
    msgpack_packer packer = begin_value(writer, key);
    msgpack_pack_uint64(&packer, count);
}

void writer_flag(Writer *writer, const char *key, bool flag)
{
    msgpack_packer packer = begin_value(writer, key);
    if (flag) {
        msgpack_pack_true(&packer);
    } else {
        msgpack_pack_false(&packer);
    }
}

void writer_object(Writer *writer, const char *key, const msgpack_object *value)
{
    msgpack_packer packer = begin_value(writer, key);
    msgpack_pack_object(&packer, *value);
}

void writer_entry(Writer *writer, const msgpack_object_kv *entry)
{
    msgpack_packer packer = begin_value(writer, NULL);
    msgpack_pack_object(&packer, entry->key);
    msgpack_pack_object(&packer, entry->val);
}
