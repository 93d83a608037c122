#include "joint/messages.h"

static const size_t STEP_FIELDS[] = {offsetof(StepNumbers, barrier),
                                     offsetof(StepNumbers, unit),
                                     offsetof(StepNumbers, heaviest_unit),
                                     offsetof(StepNumbers, judged_unit),
                                     offsetof(StepNumbers, dual_regularization),
                                     offsetof(StepNumbers, damping),
                                     offsetof(StepNumbers, length),
                                     offsetof(StepNumbers, dual_length)};
enum { STEP_FIELD_COUNT = sizeof STEP_FIELDS / sizeof *STEP_FIELDS };

double *joint_new_payload(const Joint *joint)
{
    size_t widest = joint_kept_count(joint);
    for (size_t link = 0; link < joint->solve->links->count; link++) {
        widest = joint->interfaces[link].count > widest ? joint->interfaces[link].count : widest;
    }
    return vector_new(reduction_payload_size(PASS_LINEARIZE, widest), 0);
}

/* What the root has learnt, for every node to go on from. */
static void put_findings(Buffer *out, const Result *result)
{
    wire_put_flag(out, result->history.was_feasible);
    wire_put_flag(out, result->rank.is_set);
    wire_put_number(out, result->rank.least_infeasibility);
    wire_put_number(out, result->rank.infeasibility);
}

static void get_findings(Reader *message, Result *result)
{
    result->history.was_feasible = wire_get_flag(message);
    result->rank.is_set = wire_get_flag(message);
    result->rank.least_infeasibility = wire_get_size(message);
    result->rank.infeasibility = wire_get_size(message);
    result->rank.objective = NAN; /* which is for the root alone to know */
}

void joint_put_broadcast(void *context, size_t link, Buffer *out)
{
    const Joint *joint = context;
    const Broadcast *broadcast = &joint->lane->broadcast;
    const Interface *interface = &joint->interfaces[link];
    wire_put_uint(out, broadcast->pass);
    wire_put_flag(out, broadcast->adopts);
    wire_put_flag(out, broadcast->is_best);
    if (broadcast->pass == PASS_END) {
        wire_put_uint(out, broadcast->outcome);
        stop_cause_put(out, &joint->lane->cause);
        put_findings(out, joint->solve->result);
        return;
    }
    wire_put_uint(out, broadcast->entry);
    wire_put_flag(out, broadcast->is_corrected);
    wire_put_flag(out, broadcast->has_scales);
    wire_put_flag(out, broadcast->rescales);
    wire_put_flag(out, broadcast->is_rough);
    wire_put_flag(out, broadcast->is_gauss_newton);
    wire_put_flag(out, broadcast->is_warm);
    wire_put_flag(out, broadcast->looks_ahead);
    wire_put_uint(out, broadcast->trials);
    wire_put_fields(out, &broadcast->numbers, STEP_FIELDS, STEP_FIELD_COUNT);
    wire_put_gathered(out, joint->lane->vector, interface->position,
                      broadcast_payload_size(broadcast->pass, interface->count));
    if (broadcast->has_scales) {
        wire_put_gathered(out, joint->lane->front.length, interface->position, interface->count);
    }
}

void joint_get_broadcast(void *context, size_t link, Reader *message)
{
    (void)link;
    Joint *joint = context;
    Broadcast *broadcast = &joint->lane->broadcast;
    broadcast->pass = (PassKind)wire_get_uint(message, PASS_COUNT - 1);
    broadcast->adopts = wire_get_flag(message);
    broadcast->is_best = wire_get_flag(message);
    wire_require(message, !joint_is_ahead(joint) || broadcast->pass == PASS_LINEARIZE);
    wire_require(message, joint->may_adopt || !broadcast->adopts);
    if (broadcast->pass == PASS_END) {
        broadcast->outcome = (Outcome)wire_get_uint(message, OUTCOME_COUNT - 1);
        joint->lane->cause = stop_cause_get(message);
        get_findings(message, joint->solve->result);
        wire_require(message, broadcast->outcome != OUTCOME_NONE);
        return;
    }
    broadcast->entry = (Entry)wire_get_uint(message, ENTRY_COUNT - 1);
    broadcast->is_corrected = wire_get_flag(message);
    broadcast->has_scales = wire_get_flag(message);
    broadcast->rescales = wire_get_flag(message);
    broadcast->is_rough = wire_get_flag(message);
    broadcast->is_gauss_newton = wire_get_flag(message);
    broadcast->is_warm = wire_get_flag(message);
    broadcast->looks_ahead = wire_get_flag(message);
    wire_require(message, !broadcast->looks_ahead || broadcast->pass == PASS_DIRECTION ||
                              broadcast->pass == PASS_TRY);
    wire_require(message,
                 !joint_is_ahead(joint) || (!broadcast->has_scales && !broadcast->rescales));
    broadcast->trials = (unsigned)wire_get_uint(message, TRIAL_LIMIT);
    wire_get_fields(message, &broadcast->numbers, STEP_FIELDS, STEP_FIELD_COUNT);
    if (wire_require(message, joint->lane->kkt != NULL && broadcast->numbers.damping >= 0)) {
        wire_copy_numbers(message, joint->lane->payload,
                          broadcast_payload_size(broadcast->pass, joint_kept_count(joint)));
    }
    if (message->ok && broadcast->has_scales) {
        double *length = &joint->lane->front.length[joint->lane->front.pivots];
        wire_copy_numbers(message, length, joint_kept_count(joint));
        for (size_t p = 0; p < joint_kept_count(joint); p++) {
            wire_require(message, length[p] > 0);
        }
    }
}

_Static_assert(REDUCTION_COUNT < 64, "a reduction's mask has a bit for each field");

/* A pass fills few of the fields, so only those travel, after a mask. Returns how many. */
static size_t masked_fields(uint64_t mask, size_t offsets[REDUCTION_COUNT])
{
    size_t count = 0;
    for (size_t i = 0; i < REDUCTION_COUNT; i++) {
        if ((mask >> i & 1U) != 0) {
            offsets[count++] = reduction_field(i);
        }
    }
    return count;
}

/* Unless the triangle is full, each entry's place follows, as the number of zeros before it. */
static void put_complement(Buffer *out, const Complement *complement)
{
    wire_put_uint(out, complement->delayed);
    wire_put_numbers(out, complement->values, complement->count);
    bool is_full = complement->count == triangle_size(complement->size);
    uint64_t next = 0;
    for (size_t i = 0; !is_full && i < complement->count; i++) {
        uint64_t place = triangle_size(complement->places[i].row) + complement->places[i].column;
        wire_put_uint(out, place - next);
        next = place + 1;
    }
    wire_put_numbers(out, complement->products, complement_product_numbers(complement));
}

static void get_entries(Reader *message, Complement *complement)
{
    uint64_t full = triangle_size(complement->size);
    Numbers values = wire_get_numbers(message);
    bool is_possible = values.count >= complement->delayed && values.count <= full;
    complement_resize(complement, wire_require(message, is_possible) ? values.count : 0);
    uint32_t row = 0;
    uint64_t next = 0;
    for (size_t i = 0; i < complement->count; i++, next++) {
        uint64_t spare = full - next - (values.count - i);
        next += values.count < full ? wire_get_uint(message, spare) : 0;
        while (next >= triangle_size((size_t)row + 1)) {
            row++;
        }
        complement->places[i] = (EntryPlace){row, (uint32_t)(next - triangle_size(row))};
        complement->values[i] = numbers_at(values, i);
    }
}

static void get_complement(Reader *message, Complement *complement, size_t kept)
{
    size_t delayed = (size_t)wire_get_uint(message, UINT32_MAX - kept);
    size_t size = delayed + kept;
    complement_reset(complement, size, delayed);
    get_entries(message, complement);
    Numbers products = wire_get_numbers(message);
    wire_require(message, products.count % (size + 1) == 0);
    for (size_t i = 0; message->ok && i < products.count;) {
        double *product = complement_append_product(complement);
        for (size_t k = 0; k <= size; k++) {
            product[k] = numbers_at(products, i++);
        }
    }
}

/* Returns its size. */
static size_t write_reduction(const Joint *joint)
{
    const Lane *lane = joint->lane;
    Buffer *out = message_begin(joint->solve->links, MESSAGE_REDUCTION);
    stop_cause_put(out, &lane->cause);
    if (!stop_cause_breaks_pass(&lane->cause)) {
        uint64_t mask = 0;
        for (size_t i = 0; i < REDUCTION_COUNT; i++) {
            mask |= (uint64_t)(field_of(&lane->reduction, reduction_field(i)) != 0) << i;
        }
        size_t offsets[REDUCTION_COUNT];
        wire_put_uint(out, mask);
        wire_put_fields(out, &lane->reduction, offsets, masked_fields(mask, offsets));
        wire_put_numbers(out, lane->payload,
                         reduction_payload_size(lane->broadcast.pass, joint_kept_count(joint)));
        if (lane->broadcast.pass == PASS_LINEARIZE) {
            put_complement(out, local_kkt_complement(lane->kkt));
        }
    }
    return out->size;
}

void joint_send_reduction(const Joint *joint)
{
    if (write_reduction(joint) > MESSAGE_SIZE_LIMIT) {
        joint->lane->cause = stop_cause_new(OUTCOME_TOO_LARGE, 0, joint->solve->links->name);
        write_reduction(joint);
    }
    link_send(joint->solve->links, joint->solve->tree->parent);
}

void joint_get_reduction(void *context, size_t link, Reader *message)
{
    Joint *joint = context;
    const Interface *interface = &joint->interfaces[link];
    StopCause cause = stop_cause_get(message);
    stop_cause_merge(&joint->lane->cause, &cause);
    if (stop_cause_breaks_pass(&cause)) {
        return;
    }
    Reduction reduction = {0};
    size_t offsets[REDUCTION_COUNT];
    uint64_t mask = wire_get_uint(message, (UINT64_C(1) << REDUCTION_COUNT) - 1);
    wire_get_fields(message, &reduction, offsets, masked_fields(mask, offsets));
    wire_copy_numbers(message, joint->lane->payload,
                      reduction_payload_size(joint->lane->broadcast.pass, interface->count));
    if (message->ok && joint->lane->broadcast.pass == PASS_LINEARIZE) {
        get_complement(message, local_kkt_complement(joint->lane->kkt), interface->count);
    }
    if (message->ok) {
        reduction_merge(&joint->lane->reduction, &reduction);
        local_kkt_absorb(joint->lane->kkt, &joint->lane->broadcast, interface->position,
                         interface->count, joint->lane->payload);
    }
}
