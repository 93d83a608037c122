/* A node whose neighbours have all offered its tree answers its parent, once its children have
 * answered. So the root has all answers only if every node of that tree is there, with the links
 * that it had, and no other node is. It then floods the plan.
 *
 * A node that sees another offer, or none, never answers. It floods word that the call is off,
 * which thus never meets a plan. Either is the last message on each link whose ends made one offer,
 * and the other links carry none. */
#include "net/roll_call.h"

#include "base/memory.h"

#include <stdlib.h>

typedef enum { PART_ANSWER, PART_PLAN, PART_OFF } Part;
typedef enum { STAGE_GATHERING, STAGE_ANSWERED, STAGE_PLANNED, STAGE_OFF } Stage;

typedef struct {
    bool is_called; /* it has offered this node's tree */
    bool owes_answer;
    bool owes_last_word;
} Neighbour;

struct RollCall {
    Links *links;
    Tree *tree;
    const KeptTree *kept;
    CensusMerger merge;
    Buffer own_census;
    Buffer census; /* of those that have answered and, with the plan, of all */
    size_t size;   /* of the same nodes */
    Stage stage;
    Neighbour *peers; /* by link */
};

static Buffer *begin_part(const RollCall *call, Part part)
{
    Buffer *out = message_begin(call->links, MESSAGE_ROLL_CALL);
    wire_put_uint(out, part);
    return out;
}

static void flood(const RollCall *call)
{
    for (size_t link = 0; link < call->links->count; link++) {
        if (call->peers[link].is_called) {
            link_send(call->links, link);
        }
    }
}

static void call_off(RollCall *call)
{
    call->stage = STAGE_OFF;
    begin_part(call, PART_OFF);
    flood(call);
}

static void flood_plan(RollCall *call, uint64_t id)
{
    call->stage = STAGE_PLANNED;
    call->tree->shape = call->kept->shape;
    call->tree->shape.id = id;
    Buffer *out = begin_part(call, PART_PLAN);
    wire_put_uint(out, id);
    buffer_append(out, call->census.data, call->census.size);
    flood(call);
}

RollCall *roll_call_new(Links *links, Tree *tree, const KeptTree *kept, Buffer census,
                        CensusMerger merge)
{
    RollCall *call = memory_new(1, sizeof *call);
    *call = (RollCall){.links = links,
                       .tree = tree,
                       .kept = kept,
                       .merge = merge,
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
        call->peers[link] = (Neighbour){is_called, tree->is_child[link], is_called};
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

static void hear_answer(RollCall *call, Neighbour *peer, Reader *message)
{
    wire_require(message, peer->owes_answer);
    peer->owes_answer = false;
    call->size += (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT);
    call->merge(&call->census, message);
}

static void hear_plan(RollCall *call, Reader *message)
{
    uint64_t id = wire_get_uint(message, UINT64_MAX);
    buffer_clear(&call->census);
    call->merge(&call->census, message);
    if (call->stage == STAGE_PLANNED) {
        wire_require(message, id == call->tree->shape.id);
    } else if (wire_require(message, call->stage == STAGE_ANSWERED && id != 0)) {
        flood_plan(call, id);
    }
}

static void hear(RollCall *call, Neighbour *peer, Reader *message)
{
    Part part = (Part)wire_get_uint(message, PART_OFF);
    peer->owes_last_word = part == PART_ANSWER;
    if (part == PART_ANSWER) {
        hear_answer(call, peer, message);
    } else if (part == PART_PLAN) {
        hear_plan(call, message);
    } else if (wire_require(message, call->stage != STAGE_PLANNED) && call->stage != STAGE_OFF) {
        call_off(call);
    }
}

/* Returns false if one was malformed. */
static bool read_messages(RollCall *call, size_t link)
{
    Neighbour *peer = &call->peers[link];
    Reader message;
    unsigned kind = 0;
    while (peer->owes_last_word && link_read(call->links, link, &message, &kind)) {
        if (wire_require(&message, kind == MESSAGE_ROLL_CALL)) {
            hear(call, peer, &message);
        }
        if (!link_consume(call->links, link, &message)) {
            return false;
        }
    }
    return true;
}

static void answer(RollCall *call)
{
    if (!tree_is_root(call->tree)) {
        call->stage = STAGE_ANSWERED;
        Buffer *out = begin_part(call, PART_ANSWER);
        wire_put_uint(out, call->size);
        buffer_append(out, call->census.data, call->census.size);
        link_send(call->links, call->tree->parent);
    } else if (call->size == call->kept->shape.size) {
        flood_plan(call, call->links->incarnation);
    } else { /* only a fault can cause that, but a verdict must be of the whole network */
        call_off(call);
    }
}

Reading roll_call_advance(RollCall *call)
{
    bool has_all_answers = true;
    bool has_all_words = true;
    for (size_t link = 0; link < call->links->count; link++) {
        if (!read_messages(call, link)) {
            return READING_MALFORMED;
        }
        has_all_answers = has_all_answers && !call->peers[link].owes_answer;
        has_all_words = has_all_words && !call->peers[link].owes_last_word;
    }
    if (call->stage == STAGE_GATHERING && has_all_answers) {
        answer(call);
    }
    return has_all_words ? READING_COMPLETE : READING_WAITS;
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
