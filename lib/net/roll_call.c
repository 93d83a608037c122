/* A node whose neighbours have all offered its tree answers its parent, once its children have
 * answered. So the root has all answers only if every node of that tree is there, with the links
 * that it had, and no other node is. It then sends the plan down the tree.
 *
 * A node that sees another offer, or none, never answers. It floods word that the call is off,
 * which thus never meets a plan. That is the last message on each link whose ends made one offer,
 * and the other links carry none. */
#include "net/roll_call.h"

#include "base/memory.h"

#include <stdlib.h>

typedef enum { PART_ANSWER, PART_PLAN, PART_OFF } Part;
typedef enum { STAGE_GATHERING, STAGE_ANSWERED, STAGE_PLANNED, STAGE_OFF } Stage;

typedef struct {
    bool is_called; /* it has offered this node's tree */
    bool owes_answer;
    bool is_off;
} Neighbour;

struct RollCall {
    Links *links;
    Tree *tree;
    const KeptTree *kept;
    CensusMerger merge;
    Rider *rider;
    Buffer own_census;
    Buffer census; /* of those that have answered and, with the plan, of all */
    size_t size;   /* of the same nodes */
    bool has_reported;
    Stage stage;
    Neighbour *peers; /* by link */
};

static Buffer *begin_part(const RollCall *call, Part part)
{
    Buffer *out = message_begin(call->links, MESSAGE_ROLL_CALL);
    wire_put_uint(out, part);
    return out;
}

static void call_off(RollCall *call)
{
    call->stage = STAGE_OFF;
    begin_part(call, PART_OFF);
    for (size_t link = 0; link < call->links->count; link++) {
        if (call->peers[link].is_called) {
            link_send(call->links, link);
        }
    }
}

static void pass_plan(RollCall *call, uint64_t id, bool has_all_reports)
{
    call->stage = STAGE_PLANNED;
    call->tree->shape = call->kept->shape;
    call->tree->shape.id = id;
    call->rider->is_complete = has_all_reports;
    Buffer *out = begin_part(call, PART_PLAN);
    wire_put_uint(out, id);
    wire_put_flag(out, has_all_reports);
    buffer_append(out, call->census.data, call->census.size);
    for (size_t link = 0; link < call->links->count; link++) {
        if (call->tree->is_child[link]) {
            link_send(call->links, link);
        }
    }
}

RollCall *roll_call_new(Links *links, Tree *tree, const KeptTree *kept, Buffer census,
                        CensusMerger merge, Rider *rider)
{
    RollCall *call = memory_new(1, sizeof *call);
    *call = (RollCall){.links = links,
                       .tree = tree,
                       .kept = kept,
                       .merge = merge,
                       .rider = rider,
                       .own_census = census,
                       .size = 1,
                       .peers = memory_new(links->count, sizeof(Neighbour))};
    buffer_append(&call->census, census.data, census.size);
    uint64_t offer = kept_tree_offer(kept, links);
    bool is_common = offer != 0;
    if (offer != 0) {
        kept_tree_apply(kept, links, tree);
    }
    for (size_t link = 0; offer != 0 && link < links->count; link++) {
        bool is_called = links->link[link].peer.offered_tree == offer;
        call->peers[link] =
            (Neighbour){.is_called = is_called, .owes_answer = tree->is_child[link]};
        is_common = is_common && is_called;
    }
    if (!is_common) {
        call_off(call);
    }
    return call;
}

void roll_call_free(RollCall *call)
{
    if (call != NULL) {
        buffer_free(&call->own_census);
        buffer_free(&call->census);
        free(call->peers);
        free(call);
    }
}

static void hear_answer(RollCall *call, size_t link, Reader *message)
{
    wire_require(message, call->peers[link].owes_answer);
    call->peers[link].owes_answer = false;
    call->size += (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT);
    Reader report = wire_get_bytes(message);
    buffer_append(&call->rider->reports[link], report.at, report.left);
    call->merge(&call->census, message);
}

static void hear_plan(RollCall *call, size_t link, Reader *message)
{
    uint64_t id = wire_get_uint(message, UINT64_MAX);
    bool has_all_reports = wire_get_flag(message);
    buffer_clear(&call->census);
    call->merge(&call->census, message);
    if (wire_require(message, call->stage == STAGE_ANSWERED && link == call->tree->parent &&
                                  id != 0 && (call->has_reported || !has_all_reports))) {
        pass_plan(call, id, has_all_reports);
    }
}

static void hear(RollCall *call, size_t link, Reader *message)
{
    Part part = (Part)wire_get_uint(message, PART_OFF);
    call->peers[link].is_off = part == PART_OFF;
    if (part == PART_ANSWER) {
        hear_answer(call, link, message);
    } else if (part == PART_PLAN) {
        hear_plan(call, link, message);
    } else if (call->stage != STAGE_OFF) {
        call_off(call);
    }
}

static bool may_hear_from(const RollCall *call, size_t link)
{
    return call->peers[link].is_called && !call->peers[link].is_off && call->stage != STAGE_PLANNED;
}

/* Returns false if one was malformed. */
static bool read_messages(RollCall *call, size_t link)
{
    Reader message;
    unsigned kind = 0;
    while (may_hear_from(call, link) && link_read(call->links, link, &message, &kind)) {
        bool may_be_ahead = call->stage == STAGE_ANSWERED && link != call->tree->parent;
        if (kind != MESSAGE_ROLL_CALL && may_be_ahead) { /* it has had the plan, and gone on */
            return true;
        }
        if (wire_require(&message, kind == MESSAGE_ROLL_CALL)) {
            hear(call, link, &message);
        }
        if (!link_consume(call->links, link, &message)) {
            return false;
        }
    }
    return true;
}

/* Leaves `report` empty unless the whole subtree has one. */
static void gather_report(RollCall *call, Buffer *report)
{
    for (size_t link = 0; link < call->links->count; link++) {
        if (call->tree->is_child[link] && call->rider->reports[link].size == 0) {
            return;
        }
    }
    call->rider->gather(call->rider->context, report);
    call->has_reported = report->size > 0;
}

static void answer(RollCall *call)
{
    Buffer report = {0};
    gather_report(call, &report);
    if (!tree_is_root(call->tree)) {
        call->stage = STAGE_ANSWERED;
        Buffer *out = begin_part(call, PART_ANSWER);
        wire_put_uint(out, call->size);
        wire_put_bytes(out, report.data, report.size);
        buffer_append(out, call->census.data, call->census.size);
        link_send(call->links, call->tree->parent);
    } else if (call->size == call->kept->shape.size) {
        pass_plan(call, call->links->incarnation, call->has_reported);
    } else { /* only a fault can cause that, but a verdict must be of the whole network */
        call_off(call);
    }
    buffer_free(&report);
}

Reading roll_call_advance(RollCall *call)
{
    bool has_all_answers = true;
    for (size_t link = 0; link < call->links->count; link++) {
        if (!read_messages(call, link)) {
            return READING_MALFORMED;
        }
        has_all_answers = has_all_answers && !call->peers[link].owes_answer;
    }
    if (call->stage == STAGE_GATHERING && has_all_answers) {
        answer(call);
    }
    for (size_t link = 0; link < call->links->count; link++) {
        if (may_hear_from(call, link)) {
            return READING_WAITS;
        }
    }
    return READING_COMPLETE;
}

bool roll_call_is_off(const RollCall *call)
{
    return call->stage == STAGE_OFF;
}

Reader roll_call_census(const RollCall *call)
{
    const Buffer *census = roll_call_is_off(call) ? &call->own_census : &call->census;
    return wire_reader(census->data, census->size);
}
