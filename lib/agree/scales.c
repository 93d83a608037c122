/* In the first round neighbours merge their lengths. In the rest, as many as the network is wide,
 * the stakes flood it, and a length goes on only to holders that had no clue of their own. */
#include "agree/scales.h"

#include "base/memory.h"

#include <stdlib.h>

/* After the first round, a neighbour's length replaces one whose clues weigh this share of its. */
static const double OVERRULED_SHARE = 1e-2;

struct ScaleExchange {
    const Solve *solve;
    size_t round;
    size_t next_link; /* they are read in order, so that the means repeat to the bit */
    size_t position;  /* in that link's border */
    bool has_learnt;  /* a length, in this round */
    NetworkScales scales;
};

static void note_stakes(ScaleExchange *exchange)
{
    const Scaling *scaling = &exchange->solve->iterate->scaling;
    const Model *model = exchange->solve->slice->model;
    for (size_t j = 0; j < model->size; j++) {
        double stake = objective_stake(scaling->slope[j], scaling->curve[j], scaling->length[j]);
        if (stake > 1 / OBJECTIVE_SCALE_RANGE) {
            stake = ldexp(1, ilogb(stake)); /* its digits might be a datum's */
            /* A price on an unused slack says nothing of the forces on the rest. */
            bool is_idle = scaling->curve[j] == 0 && (model->start[j] == model->lower[j] ||
                                                      model->start[j] == model->upper[j]);
            exchange->scales.heaviest = larger(exchange->scales.heaviest, is_idle ? 0 : stake);
            exchange->scales.lightest = lesser(exchange->scales.lightest, stake);
        }
    }
}

static void send_round(const ScaleExchange *exchange, bool has_lengths)
{
    const Solve *solve = exchange->solve;
    const Scaling *scaling = &solve->iterate->scaling;
    size_t longest = solve_longest_run(solve);
    for (size_t link = 0; link < solve->links->count; link++) {
        const Border *border = &solve->slice->borders[link];
        size_t size = has_lengths ? border->size : 0;
        size_t first = 0;
        do {
            size_t count = size - first < longest ? size - first : longest;
            Buffer *out = message_begin(solve->links, MESSAGE_SCALES);
            wire_put_number(out, exchange->scales.heaviest);
            wire_put_number(out, exchange->scales.lightest);
            stop_cause_put(out, &exchange->scales.cause);
            wire_put_uint(out, exchange->scales.common_mark);
            wire_put_uint(out, exchange->scales.depth);
            wire_put_gathered(out, scaling->length, &border->element[first], count);
            wire_put_gathered(out, scaling->weight, &border->element[first], count);
            link_send(solve->links, link);
            first += count;
        } while (first < size);
    }
}

ScaleExchange *scale_exchange_new(const Solve *solve, uint64_t mark)
{
    ScaleExchange *exchange = memory_new(1, sizeof *exchange);
    *exchange = (ScaleExchange){.solve = solve,
                                .scales = {.lightest = OBJECTIVE_SCALE_RANGE, .common_mark = mark}};
    if (!solve->slice->start_is_defined) {
        exchange->scales.cause = stop_cause_new(OUTCOME_UNDEFINED, 0, solve->links->name);
    }
    send_round(exchange, true);
    return exchange;
}

void scale_exchange_free(ScaleExchange *exchange)
{
    free(exchange);
}

static void hear_length(ScaleExchange *exchange, size_t j, double length, double weight)
{
    Scaling *scaling = &exchange->solve->iterate->scaling;
    bool is_overruled = scaling->weight[j] < OVERRULED_SHARE * weight;
    if (exchange->round == 0 || is_overruled) {
        scaling->length[j] = length_merged(scaling->length[j], scaling->weight[j], length, weight);
        scaling->weight[j] = larger(scaling->weight[j], weight);
        exchange->has_learnt = exchange->has_learnt || is_overruled;
    }
}

/* Returns whether that was the link's last message of the round. */
static bool hear(ScaleExchange *exchange, Reader *message)
{
    const Border *border = &exchange->solve->slice->borders[exchange->next_link];
    NetworkScales *scales = &exchange->scales;
    scales->heaviest = larger(scales->heaviest, wire_get_size(message));
    scales->lightest = lesser(scales->lightest, wire_get_size(message));
    StopCause cause = stop_cause_get(message);
    stop_cause_merge(&scales->cause, &cause);
    if (wire_get_uint(message, UINT64_MAX) != scales->common_mark) {
        scales->common_mark = 0;
    }
    size_t depth = (size_t)wire_get_uint(message, NETWORK_SIZE_LIMIT);
    if (exchange->next_link == exchange->solve->tree->parent) {
        scales->depth = depth + 1;
    }
    Numbers lengths = wire_get_numbers(message);
    Numbers weights = wire_get_numbers(message);
    wire_require(message, lengths.count == weights.count &&
                              lengths.count <= border->size - exchange->position &&
                              scales->lightest > 0 && scales->heaviest <= OBJECTIVE_SCALE_RANGE);
    for (size_t k = 0; message->ok && k < lengths.count; k++) {
        double length = numbers_at(lengths, k);
        double weight = numbers_at(weights, k);
        if (wire_require(message,
                         length >= 1 / LENGTH_RANGE && length <= LENGTH_RANGE && weight > 0)) {
            hear_length(exchange, border->element[border->their_order[exchange->position++]],
                        length, weight);
        }
    }
    return lengths.count == 0 || exchange->position == border->size;
}

/* A row's scale follows the lengths of its variables. */
static void rescale_rows(const ScaleExchange *exchange)
{
    const Slice *slice = exchange->solve->slice;
    Iterate *iterate = exchange->solve->iterate;
    double *start = vector_new(slice->model->size, 0);
    slice_start(slice, start);
    scaling_measure_rows(&iterate->scaling, slice->model, slice->has_curvature, start);
    free(start);
}

Reading scale_exchange_advance(ScaleExchange *exchange, NetworkScales *scales)
{
    Links *links = exchange->solve->links;
    size_t diameter = exchange->solve->tree->shape.diameter;
    while (exchange->round <= diameter) {
        while (exchange->next_link < links->count) {
            Reader message;
            unsigned kind = 0;
            if (!link_read(links, exchange->next_link, &message, &kind)) {
                return READING_WAITS;
            }
            bool is_last =
                wire_require(&message, kind == MESSAGE_SCALES) && hear(exchange, &message);
            if (!link_consume(links, exchange->next_link, &message)) {
                return READING_MALFORMED;
            }
            exchange->position = is_last ? 0 : exchange->position;
            exchange->next_link += is_last;
        }
        if (exchange->round == 0) {
            note_stakes(exchange);
        }
        exchange->next_link = 0;
        if (++exchange->round <= diameter) {
            send_round(exchange, exchange->has_learnt);
        }
        exchange->has_learnt = false;
    }
    if (exchange->solve->slice->start_is_defined) {
        rescale_rows(exchange);
    }
    *scales = exchange->scales;
    if (scales->lightest == OBJECTIVE_SCALE_RANGE) { /* without an objective any unit serves */
        scales->lightest = 1;
    }
    scales->heaviest = larger(scales->heaviest, scales->lightest);
    return READING_COMPLETE;
}
