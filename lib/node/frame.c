#include "node/frame.h"

enum { FRAME_FIELDS = 12, ENDING_FIELDS = 10 };

void frame_put(Buffer *out, const Frame *frame)
{
    wire_put_array(out, FRAME_FIELDS);
    wire_put_uint(out, frame->version);
    wire_put_text(out, frame->sender);
    wire_put_text(out, frame->receiver);
    wire_put_uint(out, frame->epoch);
    wire_put_uint(out, frame->sender_incarnation);
    wire_put_uint(out, frame->receiver_incarnation);
    wire_put_uint(out, frame->acknowledged);
    wire_put_flag(out, frame->is_misnamed);
    wire_put_array(out, frame->has_ended ? ENDING_FIELDS : 0);
    if (frame->has_ended) {
        verdict_put(out, &frame->ending.verdict);
        wire_put_flag(out, frame->ending.is_forced);
        wire_put_uint(out, frame->ending.level);
    }
    wire_put_uint(out, frame->piece.sequence);
    wire_put_flag(out, frame->piece.continues);
    wire_put_bytes(out, frame->piece.bytes, frame->piece.size);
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
    size_t ending_fields = wire_get_array(&reader);
    frame->has_ended = ending_fields > 0;
    if (frame->has_ended && wire_require(&reader, ending_fields == ENDING_FIELDS)) {
        frame->ending.verdict = verdict_get(&reader);
        frame->ending.is_forced = wire_get_flag(&reader);
        frame->ending.level = (size_t)wire_get_uint(&reader, NETWORK_SIZE_LIMIT + 1);
    }
    frame->piece.sequence = wire_get_uint(&reader, UINT64_MAX);
    frame->piece.continues = wire_get_flag(&reader);
    Reader payload = wire_get_bytes(&reader);
    frame->piece.bytes = payload.at;
    frame->piece.size = payload.left;
    wire_require(&reader, fields == FRAME_FIELDS && frame->sender_incarnation != 0);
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
