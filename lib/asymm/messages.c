#include "asymm/messages.h"

static Buffer *begin(Asymm *asymm, unsigned kind)
{
    Buffer *out = message_begin(asymm->solve->links, kind);
    wire_put_uint(out, asymm->cycle);
    return out;
}

static void put_values(Buffer *out, const Asymm *asymm, size_t link, Range positions)
{
    wire_put_uint(out, positions.begin);
    wire_put_gathered(out, asymm->lagrangian.x,
                      &asymm->lagrangian.edges[link].element[positions.begin],
                      positions.end - positions.begin);
}

/* Sends all but the last `kept` positions or fewer, and returns those. */
static Range send_runs(Asymm *asymm, size_t link, Range positions, size_t kept)
{
    while (positions.end - positions.begin > kept) {
        size_t end = positions.begin + LONGEST_RUN;
        Range run = {positions.begin, end < positions.end ? end : positions.end};
        put_values(begin(asymm, MESSAGE_VALUES), asymm, link, run);
        link_send(asymm->solve->links, link);
        positions.begin = run.end;
    }
    return positions;
}

void asymm_send_values(Asymm *asymm, size_t link)
{
    size_t blocks = asymm->solve->settings->blocks;
    for (size_t index = 0; index < blocks; index++) {
        Range block = block_range(asymm->lagrangian.model->size, blocks, index);
        send_runs(asymm, link, edge_positions(&asymm->lagrangian.edges[link], block), 0);
    }
}

/* Sends the blocks that changed since the neighbour was last told, but for one last run. */
static Range catch_up(Asymm *asymm, size_t link, size_t kept)
{
    uint64_t *told = &asymm->partners[link].told_steps;
    size_t blocks = asymm->solve->settings->blocks;
    if (asymm->steps - *told > blocks) {
        *told = asymm->steps - blocks;
    }
    Range rest = {0, 0};
    for (; *told < asymm->steps; ++*told) {
        Range block = block_range(asymm->lagrangian.model->size, blocks, (size_t)(*told % blocks));
        rest = send_runs(asymm, link, edge_positions(&asymm->lagrangian.edges[link], block),
                         *told + 1 == asymm->steps ? kept : 0);
    }
    return rest;
}

void network_residuals_put(Buffer *out, const NetworkResiduals *network)
{
    wire_put_fields(out, &network->residuals, RESIDUAL_FIELDS, RESIDUAL_COUNT);
    wire_put_uint(out, network->sweeps);
    wire_put_flag(out, network->ran_away);
    wire_put_flag(out, network->ran_long);
    wire_put_flag(out, network->is_unnudged);
    wire_put_flag(out, network->cannot_mix);
    stop_cause_put(out, &network->cause);
}

NetworkResiduals network_residuals_get(Reader *message)
{
    NetworkResiduals network = {0};
    wire_get_fields(message, &network.residuals, RESIDUAL_FIELDS, RESIDUAL_COUNT);
    network.sweeps = wire_get_uint(message, UINT64_MAX);
    network.ran_away = wire_get_flag(message);
    network.ran_long = wire_get_flag(message);
    network.is_unnudged = wire_get_flag(message);
    network.cannot_mix = wire_get_flag(message);
    network.cause = stop_cause_get(message);
    return network;
}

static void put_residuals(Buffer *out, const NetworkResiduals *network, Partner *partner)
{
    wire_put_flag(out, !partner->knows_residuals);
    if (!partner->knows_residuals) {
        network_residuals_put(out, network);
        partner->knows_residuals = true;
    }
}

void asymm_send_primal(Asymm *asymm, size_t link)
{
    Range rest = catch_up(asymm, link, LONGEST_RUN);
    Buffer *out = begin(asymm, MESSAGE_PRIMAL);
    put_values(out, asymm, link, rest);
    wire_put_uint(out, asymm->gate.level);
    wire_put_uint(out, asymm->partners[link].primals_heard);
    wire_put_flag(out, asymm->is_hurried);
    put_residuals(out, &asymm->network, &asymm->partners[link]);
    link_send(asymm->solve->links, link);
    asymm->partners[link].knows_level = true;
    asymm->partners[link].primals_sent++;
    asymm->partners[link].sent_at = asymm->solve->links->now;
}

/* A sum, since the two ends have the elements in their own orders. */
static uint64_t hash_multipliers(const double *senders, const double *receivers, size_t size)
{
    uint64_t hash = 0;
    for (size_t k = 0; k < size; k++) {
        hash += hash_number(hash_number(0, senders[k]), receivers[k]);
    }
    return hash;
}

void asymm_send_freeze(Asymm *asymm, size_t link)
{
    const Edge *edge = &asymm->lagrangian.edges[link];
    Range rest = catch_up(asymm, link, LONGEST_RUN);
    Buffer *out = begin(asymm, MESSAGE_FREEZE);
    put_values(out, asymm, link, rest);
    wire_put_flag(out, asymm->is_odd);
    wire_put_uint(out, asymm->is_short
                           ? hash_multipliers(edge->multiplier, edge->their_multiplier, edge->size)
                           : 0);
    put_residuals(out, &asymm->network, &asymm->partners[link]);
    link_send(asymm->solve->links, link);
}

bool asymm_send_multipliers(Asymm *asymm, size_t link)
{
    const Edge *edge = &asymm->lagrangian.edges[link];
    Partner *partner = &asymm->partners[link];
    size_t longest = solve_longest_run(asymm->solve);
    while (!partner->has_our_multipliers && link_has_room(asymm->solve->links, link)) {
        size_t first = partner->multipliers_sent;
        size_t count = edge->size - first < longest ? edge->size - first : longest;
        Buffer *out = begin(asymm, MESSAGE_MULTIPLIERS);
        wire_put_uint(out, first);
        wire_put_numbers(out, &edge->multiplier[first], count);
        wire_put_numbers(out, &edge->penalty[first], count);
        link_send(asymm->solve->links, link);
        partner->multipliers_sent += count;
        partner->has_our_multipliers = partner->multipliers_sent == edge->size;
    }
    return partner->has_our_multipliers;
}

/* Stores a run that starts at `first` in the neighbour's order, and returns its length. */
static size_t get_run(Reader *message, const Asymm *asymm, size_t link, size_t first, double *to)
{
    Numbers numbers = wire_get_numbers(message);
    if (!wire_require(message, numbers.count <= asymm->lagrangian.edges[link].size - first)) {
        return 0;
    }
    const uint32_t *position = &asymm->solve->slice->borders[link].their_order[first];
    for (size_t i = 0; i < numbers.count; i++) {
        to[position[i]] = numbers_at(numbers, i);
    }
    return numbers.count;
}

static void get_values(Reader *message, Asymm *asymm, size_t link)
{
    Edge *edge = &asymm->lagrangian.edges[link];
    size_t first = (size_t)wire_get_uint(message, edge->size);
    if (get_run(message, asymm, link, first, edge->their_value) > 0) {
        asymm->has_news = true;
    }
}

static void get_multipliers(Reader *message, Asymm *asymm, size_t link)
{
    Edge *edge = &asymm->lagrangian.edges[link];
    Partner *partner = &asymm->partners[link];
    size_t first = (size_t)wire_get_uint(message, edge->size);
    size_t count = get_run(message, asymm, link, first, edge->their_multiplier);
    wire_require(message, first == partner->multipliers_received &&
                              get_run(message, asymm, link, first, edge->their_penalty) == count);
    for (size_t i = first; message->ok && i < first + count; i++) {
        wire_require(message,
                     edge->their_penalty[asymm->solve->slice->borders[link].their_order[i]] > 0);
    }
    partner->multipliers_received += count;
    partner->has_stepped = partner->multipliers_received == edge->size;
}

Reading asymm_read(Asymm *asymm, size_t link, Heard *heard)
{
    Reader message;
    if (!link_read(asymm->solve->links, link, &message, &heard->kind)) {
        return READING_WAITS;
    }
    wire_require(&message, wire_get_uint(&message, UINT64_MAX) == asymm->cycle);
    if (asymm->stage >= STAGE_STEPPED) {
        wire_require(&message, heard->kind == MESSAGE_MULTIPLIERS);
        get_multipliers(&message, asymm, link);
    } else {
        wire_require(&message, heard->kind >= MESSAGE_VALUES && heard->kind <= MESSAGE_FREEZE);
        get_values(&message, asymm, link);
    }
    if (heard->kind == MESSAGE_PRIMAL) {
        heard->level = (size_t)wire_get_uint(&message, asymm->gate.diameter);
        heard->primals_heard = wire_get_uint(&message, asymm->partners[link].primals_sent);
        heard->is_hurried = wire_get_flag(&message);
    } else if (heard->kind == MESSAGE_FREEZE) {
        const Edge *edge = &asymm->lagrangian.edges[link];
        heard->is_odd = wire_get_flag(&message);
        uint64_t hash = wire_get_uint(&message, UINT64_MAX);
        heard->is_foreseen =
            asymm->is_short &&
            hash == hash_multipliers(edge->their_multiplier, edge->multiplier, edge->size);
    }
    if (heard->kind == MESSAGE_PRIMAL || heard->kind == MESSAGE_FREEZE) {
        heard->has_residuals = wire_get_flag(&message);
    }
    if (heard->has_residuals) {
        heard->residuals = network_residuals_get(&message);
    }
    return link_consume(asymm->solve->links, link, &message) ? READING_COMPLETE : READING_MALFORMED;
}
