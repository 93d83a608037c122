/* The joint step's orders and answers. */
#include "node/joint.h"

#include <string.h>

static size_t kept_count(const Joint *joint)
{
    return joint->front.size - joint->front.pivots;
}

void joint_send_order(Node *node, size_t link, const double *vector)
{
    const Joint *joint = node->joint;
    const Order *order = &joint->order;
    const Interface *interface = &joint->interfaces[link];
    Buffer *out = message_begin(node, MESSAGE_ORDER);
    wire_put_uint(out, order->pass);
    wire_put_flag(out, order->is_best);
    wire_put_number(out, joint->gradient_unit);
    if (order->pass == PASS_END) {
        wire_put_uint(out, order->outcome);
        blame_put(out, &joint->blame);
    } else {
        wire_put_uint(out, order->entry);
        wire_put_flag(out, order->is_corrected);
        wire_put_uint(out, order->trials);
        wire_put_numbers(out, &order->numbers, ORDER_NUMBER_COUNT);
        wire_put_gathered(out, vector, interface->position,
                          order_payload_size(order->pass, interface->count));
    }
    link_send(node, link);
}

void joint_get_order(Node *node, Reader *message)
{
    Joint *joint = node->joint;
    Order *order = &joint->order;
    order->pass = (PassKind)wire_get_uint(message, PASS_COUNT - 1);
    order->is_best = wire_get_flag(message);
    joint->gradient_unit = wire_get_size(message);
    if (order->pass == PASS_END) {
        order->outcome = (Outcome)wire_get_uint(message, OUTCOME_COUNT - 1);
        joint->blame = blame_get(message);
        wire_require(message, order->outcome != OUTCOME_NONE);
        return;
    }
    order->entry = (Entry)wire_get_uint(message, ENTRY_COUNT - 1);
    order->is_corrected = wire_get_flag(message);
    order->trials = (unsigned)wire_get_uint(message, TRIAL_LIMIT);
    wire_copy_numbers(message, &order->numbers, ORDER_NUMBER_COUNT);
    if (wire_require(message, joint->barrier != NULL && order->numbers.damping >= 0)) {
        wire_copy_numbers(message, joint->payload,
                          order_payload_size(order->pass, kept_count(joint)));
    }
}

_Static_assert(TALLY_COUNT < 64, "a tally's mask has a bit for each field");

/* A pass fills few of the fields, so only those travel, after a mask. */
static void put_tally(Buffer *out, const Tally *tally)
{
    double fields[TALLY_COUNT];
    memcpy(fields, tally, sizeof fields);
    uint64_t mask = 0;
    size_t count = 0;
    for (size_t i = 0; i < TALLY_COUNT; i++) {
        if (fields[i] != 0) {
            mask |= UINT64_C(1) << i;
            fields[count++] = fields[i];
        }
    }
    wire_put_uint(out, mask);
    wire_put_numbers(out, fields, count);
}

static Tally get_tally(Reader *message)
{
    uint64_t mask = wire_get_uint(message, (UINT64_C(1) << TALLY_COUNT) - 1);
    Numbers numbers = wire_get_numbers(message);
    double fields[TALLY_COUNT] = {0};
    size_t count = 0;
    for (size_t i = 0; i < TALLY_COUNT; i++) {
        if ((mask >> i & 1U) != 0 && wire_require(message, count < numbers.count)) {
            fields[i] = numbers_at(numbers, count++);
        }
    }
    wire_require(message, count == numbers.count);
    Tally tally;
    memcpy(&tally, fields, sizeof tally);
    return tally;
}

void joint_send_answer(Node *node)
{
    const Joint *joint = node->joint;
    Buffer *out = message_begin(node, MESSAGE_ANSWER);
    blame_put(out, &joint->blame);
    if (!blame_breaks_pass(&joint->blame)) {
        put_tally(out, &joint->tally);
        wire_put_numbers(out, joint->payload,
                         answer_payload_size(joint->order.pass, kept_count(joint)));
    }
    link_send(node, node->parent);
}

void joint_get_answer(Node *node, size_t link, Reader *message)
{
    Joint *joint = node->joint;
    const Interface *interface = &joint->interfaces[link];
    Blame blame = blame_get(message);
    blame_merge(&joint->blame, &blame);
    if (blame_breaks_pass(&blame)) {
        return;
    }
    Tally tally = get_tally(message);
    wire_copy_numbers(message, joint->payload,
                      answer_payload_size(joint->order.pass, interface->count));
    if (message->ok) {
        tally_merge(&joint->tally, &tally);
        barrier_absorb(joint->barrier, &joint->order, interface->position, interface->count,
                       joint->payload);
    }
}
