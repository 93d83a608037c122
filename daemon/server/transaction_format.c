#include "server/transaction_format.h"

#include "server/assignments.h"

#include <string.h>

enum { STORED_VERSION = 1, OPTIONAL_NOTE = 32 };

static const char *const CHANGE_KEYS[] = {"parameters", "start", NULL};

/* A node that waits longer for a caller is more likely to have been given milliseconds. */
static const double LONGEST_SECONDS = 3600;

static bool is_name(const Object *name)
{
    msgpack_object_str text = object_text(name);
    return text.size > 0 && text.size <= NODE_NAME_LIMIT && memchr(text.ptr, 0, text.size) == NULL;
}

bool transaction_check_id(const Object *request, Error *error)
{
    return field_count(request, "change") != 0 ||
           error_set(error, "`change` must be an integer above 0 that names the change");
}

bool transaction_check_prepare(const Object *request, Error *error)
{
    const Object *nodes = object_field(request, "nodes");
    bool has_names = object_item(nodes, 0) != NULL && object_size(nodes) <= MEMBER_LIMIT;
    for (size_t i = 0; has_names && i < object_size(nodes); i++) {
        has_names = is_name(object_item(nodes, i));
    }
    if (!has_names) {
        return error_set(error, "`nodes` must list the names of 1 to %d nodes, the decider first",
                         MEMBER_LIMIT);
    }
    double seconds = field_number(request, "seconds");
    if (!(seconds > 0 && seconds <= LONGEST_SECONDS)) {
        return error_set(error, "`seconds` must be above 0 and at most %g", LONGEST_SECONDS);
    }
    return transaction_check_id(request, error) && assignments_check_change(request, error);
}

const char *transaction_member(const Object *nodes, size_t index, char name[NODE_NAME_LIMIT + 1])
{
    msgpack_object_str text = object_text(object_item(nodes, index));
    memcpy(name, text.ptr, text.size);
    name[text.size] = '\0';
    return name;
}

Record transaction_encode(const Transaction *transaction, uint64_t problem, const Object *change)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_count(&writer, "version", STORED_VERSION);
    if (transaction->stage != STAGE_IDLE) {
        writer_count(&writer, "change", transaction->id);
        writer_text(&writer, "decider", transaction->decider);
        writer_flag(&writer, "committed", transaction->stage == STAGE_COMMITTED);
        writer_count(&writer, "problem", problem);
        for (const char *const *key = CHANGE_KEYS; *key != NULL; key++) {
            if (object_field(change, *key) != NULL) {
                writer_object(&writer, *key, object_field(change, *key));
            }
        }
    }
    writer_open_list(&writer, "receipts");
    for (size_t i = 0; i < transaction->receipt_count; i++) {
        if (transaction->receipts[i].id != 0) {
            writer_open_map(&writer, NULL);
            writer_text(&writer, "node", transaction->receipts[i].node);
            writer_count(&writer, "change", transaction->receipts[i].id);
            writer_close(&writer);
        }
    }
    writer_close(&writer);
    writer_close(&writer);
    return record_from(&writer);
}

bool transaction_decode(const Object *stored, Transaction *transaction, Error *error)
{
    if (field_count(stored, "version") != STORED_VERSION) {
        return error_set(error, "it is damaged, or of a later release");
    }
    const Object *receipts = object_field(stored, "receipts");
    for (size_t i = 0; i < object_size(receipts); i++) {
        const Object *receipt = object_item(receipts, i);
        char node[NODE_NAME_LIMIT + 1];
        if (!is_name(object_field(receipt, "node")) || field_count(receipt, "change") == 0) {
            return error_set(error, "it is damaged: a receipt is wrong");
        }
        transaction_receipt(transaction, field_text(receipt, "node", node, sizeof node))->id =
            field_count(receipt, "change");
    }
    transaction->id = field_count(stored, "change");
    if (transaction->id == 0) {
        return true;
    }
    transaction->stage = field_flag(stored, "committed") ? STAGE_COMMITTED : STAGE_PREPARED;
    field_text(stored, "decider", transaction->decider, sizeof transaction->decider);
    return (is_name(object_field(stored, "decider")) && assignments_check_change(stored, error)) ||
           error_set(error, "it is damaged: its change is wrong");
}

/* Every version of the protocol starts with these. Returns the number of fields. */
static size_t pass_sender(Reader *reader, uint64_t *version, char sender[NODE_NAME_LIMIT + 1])
{
    size_t fields = wire_get_array(reader);
    *version = wire_get_uint(reader, UINT64_MAX);
    wire_get_text(reader, sender, NODE_NAME_LIMIT + 1);
    return fields;
}

void note_attach(Buffer *out, const Buffer *frame, const Note *note)
{
    Reader rest = wire_reader(frame->data, frame->size);
    uint64_t version = 0;
    char sender[NODE_NAME_LIMIT + 1];
    wire_put_array(out, pass_sender(&rest, &version, sender) + 1);
    wire_put_uint(out, version);
    wire_put_text(out, sender);
    Buffer value = {0};
    wire_put_uint(&value, note->fate);
    wire_put_uint(&value, note->id);
    wire_put_text(&value, note->decider);
    wire_put_uint(&value, note->hops);
    wire_put_optional(out, OPTIONAL_NOTE, &value);
    buffer_free(&value);
    buffer_append(out, rest.at, rest.left);
}

bool note_find(const void *frame, size_t size, Note *note)
{
    Reader reader = wire_reader(frame, size);
    uint64_t version = 0;
    char sender[NODE_NAME_LIMIT + 1];
    pass_sender(&reader, &version, sender);
    Reader value;
    if (version != PROTOCOL_VERSION || !wire_find_optional(&reader, OPTIONAL_NOTE, &value)) {
        return false;
    }
    note->fate = (Fate)wire_get_uint(&value, FATE_CANCELLED);
    note->id = wire_get_uint(&value, UINT64_MAX);
    wire_get_text(&value, note->decider, sizeof note->decider);
    note->hops = (unsigned)wire_get_uint(&value, NOTE_HOP_LIMIT);
    return wire_finish(&value) && note->id != 0;
}
