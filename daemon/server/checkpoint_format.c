#include "server/checkpoint_format.h"

#include <inttypes.h>
#include <string.h>

static const char MAGIC[] = "ASYMMCKP";

enum { VERSION_PLAIN = 1, VERSION_ASSIGNED = 2 };

enum {
    MAGIC_SIZE = sizeof MAGIC - 1,
    VERSION_SIZE = 4,
    LENGTH_SIZE = 8,
    HEADER_SIZE = MAGIC_SIZE + VERSION_SIZE + LENGTH_SIZE,
    CHECKSUM_SIZE = 4,
};

/* The CRC-32 of gzip and PNG, so that any language can check a file. It goes on from `before`, the
 * checksum of the bytes before these, or 0. */
static uint32_t checksum(uint32_t before, const void *bytes, size_t size)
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
    uint32_t sum = ~before;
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

void checkpoint_wrap(const Checkpoint *checkpoint, Buffer *head, Buffer *tail)
{
    size_t before = checkpoint->assigned_size > 0 ? LENGTH_SIZE + checkpoint->assigned_size : 0;
    buffer_append(head, MAGIC, MAGIC_SIZE);
    put_big_endian(head, before > 0 ? VERSION_ASSIGNED : VERSION_PLAIN, VERSION_SIZE);
    put_big_endian(head, before + checkpoint->state_size, LENGTH_SIZE);
    if (before > 0) {
        put_big_endian(head, checkpoint->assigned_size, LENGTH_SIZE);
        buffer_append(head, checkpoint->assigned, checkpoint->assigned_size);
    }
    uint32_t sum = checksum(0, head->data, head->size);
    put_big_endian(tail, checksum(sum, checkpoint->state, checkpoint->state_size), CHECKSUM_SIZE);
}

static bool split_content(const uint8_t *content, size_t size, Checkpoint *checkpoint, Error *error)
{
    if (size < LENGTH_SIZE || get_big_endian(content, LENGTH_SIZE) > size - LENGTH_SIZE) {
        return error_set(error, "it is damaged: the length of its values is wrong");
    }
    size_t length = (size_t)get_big_endian(content, LENGTH_SIZE);
    *checkpoint = (Checkpoint){
        .assigned = content + LENGTH_SIZE,
        .assigned_size = length,
        .state = content + LENGTH_SIZE + length,
        .state_size = size - LENGTH_SIZE - length,
    };
    return true;
}

bool checkpoint_decode(const void *file, size_t size, Checkpoint *checkpoint, Error *error)
{
    const uint8_t *bytes = file;
    if (size < HEADER_SIZE + CHECKSUM_SIZE) {
        return error_set(error, "it is damaged: it has only %zu bytes", size);
    }
    if (memcmp(bytes, MAGIC, MAGIC_SIZE) != 0) {
        return error_set(error, "it is not a checkpoint of asymm");
    }
    uint64_t version = get_big_endian(bytes + MAGIC_SIZE, VERSION_SIZE);
    if (version != VERSION_PLAIN && version != VERSION_ASSIGNED) {
        return error_set(error,
                         "it has format version %" PRIu64 ", and this program reads up to %d",
                         version, VERSION_ASSIGNED);
    }
    size_t covered = size - CHECKSUM_SIZE;
    if (get_big_endian(bytes + MAGIC_SIZE + VERSION_SIZE, LENGTH_SIZE) != covered - HEADER_SIZE) {
        return error_set(error, "it is damaged: its length is wrong");
    }
    if (get_big_endian(bytes + covered, CHECKSUM_SIZE) != checksum(0, bytes, covered)) {
        return error_set(error, "it is damaged: its checksum is wrong");
    }
    *checkpoint = (Checkpoint){.state = bytes + HEADER_SIZE, .state_size = covered - HEADER_SIZE};
    return version == VERSION_PLAIN ||
           split_content(bytes + HEADER_SIZE, covered - HEADER_SIZE, checkpoint, error);
}
