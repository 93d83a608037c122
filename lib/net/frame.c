#include "net/frame.h"

enum { FRAME_FIELDS = 12 }; /* without optional ones */
enum { OPTIONAL_ABSENCE = 8 };

uint64_t epoch_after(uint64_t epoch)
{
    return epoch % EPOCH_LIMIT + 1;
}

bool epoch_is_newer(uint64_t epoch, uint64_t other)
{
    return epoch > other ? epoch - other <= EPOCH_LIMIT / 2 : other - epoch > EPOCH_LIMIT / 2;
}

void frame_put(Buffer *out, const Frame *frame)
{
    wire_put_array(out, FRAME_FIELDS + (frame->absence != 0));
    wire_put_uint(out, frame->version);
    wire_put_text(out, frame->sender);
    wire_put_text(out, frame->receiver);
    wire_put_uint(out, frame->epoch);
    wire_put_uint(out, frame->sender_incarnation);
    wire_put_uint(out, frame->receiver_incarnation);
    wire_put_uint(out, frame->acknowledged);
    wire_put_flag(out, frame->is_misnamed);
    wire_put_array(out, frame->banner.count);
    buffer_append(out, frame->banner.values.at, frame->banner.values.left);
    wire_put_uint(out, frame->piece.sequence);
    wire_put_flag(out, frame->piece.continues);
    wire_put_bytes(out, frame->piece.bytes, frame->piece.size);
    if (frame->absence != 0) {
        Buffer value = {0};
        wire_put_uint(&value, frame->absence);
        wire_put_optional(out, OPTIONAL_ABSENCE, &value);
        buffer_free(&value);
    }
}

bool frame_get(const void *bytes, size_t size, Frame *frame)
{
    Reader reader = wire_reader(bytes, size);
    size_t fields = wire_get_array(&reader);
    frame->version = wire_get_uint(&reader, UINT64_MAX);
    wire_get_text(&reader, frame->sender, sizeof frame->sender);
    if (!wire_require(&reader, fields >= 2 && size <= FRAME_SIZE_LIMIT) ||
        frame->version != PROTOCOL_VERSION) {
        return reader.ok;
    }
    wire_get_text(&reader, frame->receiver, sizeof frame->receiver);
    frame->epoch = wire_get_uint(&reader, EPOCH_LIMIT);
    frame->sender_incarnation = wire_get_uint(&reader, UINT64_MAX);
    frame->receiver_incarnation = wire_get_uint(&reader, UINT64_MAX);
    frame->acknowledged = wire_get_uint(&reader, UINT64_MAX);
    frame->is_misnamed = wire_get_flag(&reader);
    frame->banner.count = wire_get_array(&reader);
    frame->banner.values = wire_get_unread(&reader, frame->banner.count);
    frame->piece.sequence = wire_get_uint(&reader, UINT64_MAX);
    frame->piece.continues = wire_get_flag(&reader);
    Reader payload = wire_get_bytes(&reader);
    frame->piece.bytes = payload.at;
    frame->piece.size = payload.left;
    Reader value;
    frame->absence = wire_find_optional(&reader, OPTIONAL_ABSENCE, &value)
                         ? (unsigned)wire_get_uint(&value, UINT8_MAX)
                         : 0;
    wire_require(&reader,
                 fields >= FRAME_FIELDS && frame->epoch != 0 && frame->sender_incarnation != 0);
    return wire_finish(&reader);
}

bool node_frame_sender(const void *frame, size_t size, char name[NODE_NAME_LIMIT + 1])
{
    Reader reader = wire_reader(frame, size);
    wire_get_array(&reader);
    wire_get_uint(&reader, UINT64_MAX);
    wire_get_text(&reader, name, NODE_NAME_LIMIT + 1);
    return reader.ok;
}
