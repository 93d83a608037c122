#include "server/checkpoint_format.h"

#include <inttypes.h>
#include <string.h>

static const char MAGIC[] = "ASYMMCKP";

enum {
    MAGIC_SIZE = sizeof MAGIC - 1,
    VERSION_SIZE = 4,
    LENGTH_SIZE = 8,
    HEADER_SIZE = MAGIC_SIZE + VERSION_SIZE + LENGTH_SIZE,
    CHECKSUM_SIZE = 4,
};

/* The CRC-32 of gzip and PNG, so that any language can check a file. */
static uint32_t checksum(const void *bytes, size_t size)
{
    static const uint32_t POLYNOMIAL = 0xedb88320;
    uint32_t table[256];
    for (uint32_t byte = 0; byte < 256; byte++) {
        table[byte] = byte;
        for (int bit = 0; bit < 8; bit++) {
            table[byte] = (table[byte] >> 1) ^ ((table[byte] & 1) * POLYNOMIAL);
        }
    }
    const uint8_t *octets = bytes;
    uint32_t sum = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        sum = (sum >> 8) ^ table[(sum ^ octets[i]) & 0xff];
    }
    return ~sum;
}

static void put_big_endian(Buffer *out, uint64_t value, size_t size)
{
    for (size_t left = size; left > 0; left--) {
        uint8_t byte = (uint8_t)(value >> (8 * (left - 1)));
        buffer_append(out, &byte, 1);
    }
}

static uint64_t get_big_endian(const uint8_t *bytes, size_t size)
{
    uint64_t value = 0;
    for (size_t i = 0; i < size; i++) {
        value = value << 8 | bytes[i];
    }
    return value;
}

void checkpoint_encode(const void *state, size_t size, Buffer *file)
{
    size_t start = file->size;
    buffer_append(file, MAGIC, MAGIC_SIZE);
    put_big_endian(file, CHECKPOINT_VERSION, VERSION_SIZE);
    put_big_endian(file, size, LENGTH_SIZE);
    buffer_append(file, state, size);
    put_big_endian(file, checksum(file->data + start, file->size - start), CHECKSUM_SIZE);
}

bool checkpoint_restore(Node *node, const void *file, size_t size, Error *error)
{
    const uint8_t *bytes = file;
    if (size < HEADER_SIZE + CHECKSUM_SIZE) {
        return error_set(error, "it is damaged: it has only %zu bytes", size);
    }
    if (memcmp(bytes, MAGIC, MAGIC_SIZE) != 0) {
        return error_set(error, "it is not a checkpoint of asymm");
    }
    uint64_t version = get_big_endian(bytes + MAGIC_SIZE, VERSION_SIZE);
    if (version != CHECKPOINT_VERSION) {
        return error_set(error, "it has format version %" PRIu64 ", and this program reads %d",
                         version, CHECKPOINT_VERSION);
    }
    size_t covered = size - CHECKSUM_SIZE;
    if (get_big_endian(bytes + MAGIC_SIZE + VERSION_SIZE, LENGTH_SIZE) != covered - HEADER_SIZE) {
        return error_set(error, "it is damaged: its length is wrong");
    }
    if (get_big_endian(bytes + covered, CHECKSUM_SIZE) != checksum(bytes, covered)) {
        return error_set(error, "it is damaged: its checksum is wrong");
    }
    return node_restore(node, bytes + HEADER_SIZE, covered - HEADER_SIZE, RESTORE_SAME_PROBLEM,
                        error);
}
