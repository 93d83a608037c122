/* ASYMM's messages. Vectors over an edge go in the sender's order, in runs of bounded length. */
#include "node/asymm.h"

enum { LONGEST_RUN = 12000 }; /* two of them fit in one frame */

static Buffer *begin(Node *node, MessageKind kind)
{
    Buffer *out = message_begin(node, kind);
    wire_put_uint(out, node->asymm->cycle);
    return out;
}

static void put_values(Buffer *out, const Node *node, size_t link, Range positions)
{
    wire_put_uint(out, positions.begin);
    wire_put_gathered(out, node->x, &node->edges[link].element[positions.begin],
                      positions.end - positions.begin);
}

/* Sends all but the last `kept` positions or fewer, and returns those. */
static Range send_runs(Node *node, size_t link, Range positions, size_t kept)
{
    while (positions.end - positions.begin > kept) {
        size_t end = positions.begin + LONGEST_RUN;
        Range run = {positions.begin, end < positions.end ? end : positions.end};
        put_values(begin(node, MESSAGE_VALUES), node, link, run);
        link_send(node, link);
        positions.begin = run.end;
    }
    return positions;
}

void asymm_send_values(Node *node, size_t link)
{
    size_t blocks = node->settings.blocks;
    for (size_t index = 0; index < blocks; index++) {
        Range block = block_range(node->model->size, blocks, index);
        send_runs(node, link, edge_positions(&node->edges[link], block), 0);
    }
}

/* Sends the blocks that changed since the neighbour was last told, but for one last run. */
static Range catch_up(Node *node, size_t link, size_t kept)
{
    Asymm *asymm = node->asymm;
    uint64_t *told = &asymm->partners[link].told_steps;
    size_t blocks = node->settings.blocks;
    if (asymm->steps - *told > blocks) {
        *told = asymm->steps - blocks;
    }
    Range rest = {0, 0};
    for (; *told < asymm->steps; ++*told) {
        Range block = block_range(node->model->size, blocks, (size_t)(*told % blocks));
        rest = send_runs(node, link, edge_positions(&node->edges[link], block),
                         *told + 1 == asymm->steps ? kept : 0);
    }
    return rest;
}

static void put_standing(Buffer *out, Asymm *asymm, Partner *partner)
{
    wire_put_flag(out, !partner->knows_standing);
    if (!partner->knows_standing) {
        wire_put_numbers(out, &asymm->standing.residuals, RESIDUAL_COUNT);
        wire_put_uint(out, asymm->standing.sweeps);
        wire_put_flag(out, asymm->standing.ran_away);
        wire_put_flag(out, asymm->standing.ran_long);
        blame_put(out, &asymm->blame);
        partner->knows_standing = true;
    }
}

void asymm_send_primal(Node *node, size_t link)
{
    Asymm *asymm = node->asymm;
    Range rest = catch_up(node, link, LONGEST_RUN);
    Buffer *out = begin(node, MESSAGE_PRIMAL);
    put_values(out, node, link, rest);
    wire_put_uint(out, asymm->gate.level);
    wire_put_flag(out, asymm->is_hurried);
    put_standing(out, asymm, &asymm->partners[link]);
    link_send(node, link);
    asymm->partners[link].knows_level = true;
}

void asymm_send_freeze(Node *node, size_t link)
{
    Range rest = catch_up(node, link, LONGEST_RUN);
    Buffer *out = begin(node, MESSAGE_FREEZE);
    put_values(out, node, link, rest);
    put_standing(out, node->asymm, &node->asymm->partners[link]);
    link_send(node, link);
}

bool asymm_send_multipliers(Node *node, size_t link)
{
    const Edge *edge = &node->edges[link];
    Partner *partner = &node->asymm->partners[link];
    /* A run holds two vectors, so half a block makes a message of a block's size. */
    size_t blocks = node->settings.blocks;
    size_t longest = blocks > 1 ? node->model->size / blocks / 2 + 1 : LONGEST_RUN;
    longest = longest < LONGEST_RUN ? longest : LONGEST_RUN;
    while (!partner->has_our_multipliers && channel_has_room(&node->links[link].channel)) {
        size_t first = partner->multipliers_sent;
        size_t count = edge->size - first < longest ? edge->size - first : longest;
        Buffer *out = begin(node, MESSAGE_MULTIPLIERS);
        wire_put_uint(out, first);
        wire_put_numbers(out, &edge->multiplier[first], count);
        wire_put_numbers(out, &edge->penalty[first], count);
        link_send(node, link);
        partner->multipliers_sent += count;
        partner->has_our_multipliers = partner->multipliers_sent == edge->size;
    }
    return partner->has_our_multipliers;
}

/* Stores a run that starts at `first` in the neighbour's order, and returns its length. */
static size_t get_run(Reader *message, const Node *node, size_t link, size_t first, double *to)
{
    Numbers numbers = wire_get_numbers(message);
    if (!wire_require(message, numbers.count <= node->edges[link].size - first)) {
        return 0;
    }
    const uint32_t *position = &node->links[link].their_order[first];
    for (size_t i = 0; i < numbers.count; i++) {
        to[position[i]] = numbers_at(numbers, i);
    }
    return numbers.count;
}

static void get_values(Reader *message, Node *node, size_t link)
{
    Edge *edge = &node->edges[link];
    size_t first = (size_t)wire_get_uint(message, edge->size);
    if (get_run(message, node, link, first, edge->their_value) > 0) {
        node->asymm->has_news = true;
    }
}

static void get_multipliers(Reader *message, Node *node, size_t link)
{
    Edge *edge = &node->edges[link];
    Partner *partner = &node->asymm->partners[link];
    size_t first = (size_t)wire_get_uint(message, edge->size);
    size_t count = get_run(message, node, link, first, edge->their_multiplier);
    wire_require(message, first == partner->multipliers_received &&
                              get_run(message, node, link, first, edge->their_penalty) == count);
    for (size_t i = first; message->ok && i < first + count; i++) {
        wire_require(message, edge->their_penalty[node->links[link].their_order[i]] > 0);
    }
    partner->multipliers_received += count;
    partner->has_stepped = partner->multipliers_received == edge->size;
}

static void get_standing(Reader *message, Node *node, size_t link)
{
    Asymm *asymm = node->asymm;
    if (!wire_get_flag(message)) {
        return;
    }
    Standing *own = &asymm->standing;
    Residuals residuals = {0};
    wire_copy_numbers(message, &residuals, RESIDUAL_COUNT);
    uint64_t sweeps = wire_get_uint(message, UINT64_MAX);
    bool ran_away = wire_get_flag(message);
    bool ran_long = wire_get_flag(message);
    Blame blame = blame_get(message);
    bool has_changed = sweeps > own->sweeps || ran_away > own->ran_away || ran_long > own->ran_long;
    has_changed = residuals_merge(&own->residuals, &residuals) || has_changed;
    has_changed = blame_merge(&asymm->blame, &blame) || has_changed;
    own->sweeps = sweeps > own->sweeps ? sweeps : own->sweeps;
    own->ran_away = own->ran_away || ran_away;
    own->ran_long = own->ran_long || ran_long;
    own->alarm = asymm->blame.alarm;
    for (size_t other = 0; has_changed && other < node->link_count; other++) {
        asymm->partners[other].knows_standing &= other == link;
    }
}

static void get_message(Reader *message, MessageKind kind, Node *node, size_t link)
{
    Asymm *asymm = node->asymm;
    Partner *partner = &asymm->partners[link];
    wire_require(message, wire_get_uint(message, UINT64_MAX) == asymm->cycle);
    if (asymm->stage == STAGE_STEPPED) {
        wire_require(message, kind == MESSAGE_MULTIPLIERS);
        get_multipliers(message, node, link);
        return;
    }
    get_values(message, node, link);
    if (kind == MESSAGE_PRIMAL) {
        logic_and_hear(&asymm->gate, link, (size_t)wire_get_uint(message, asymm->gate.diameter));
        asymm->is_hurried = wire_get_flag(message) || asymm->is_hurried;
        get_standing(message, node, link);
        partner->token_is_ours = true;
    } else if (kind == MESSAGE_FREEZE) { /* the paper's STOP */
        logic_and_hear(&asymm->gate, link, logic_and_top(&asymm->gate));
        get_standing(message, node, link);
        partner->token_is_ours = true;
        partner->is_frozen = true;
    } else {
        wire_require(message, kind == MESSAGE_VALUES);
    }
}

static bool wants_message(const Node *node, const Partner *partner)
{
    if (node->asymm->stage == STAGE_STEPPED) {
        return !partner->has_stepped;
    }
    /* Reading past a token would let timing decide what the next step sees. */
    bool has_turn = node->asymm->stage == STAGE_PRIMAL &&
                    node->settings.schedule == SCHEDULE_TURNS && partner->token_is_ours;
    return !partner->is_frozen && !has_turn;
}

bool asymm_read(Node *node, size_t link)
{
    Reader message;
    MessageKind kind = MESSAGE_VALUES;
    while (wants_message(node, &node->asymm->partners[link]) &&
           link_read(node, link, &message, &kind)) {
        get_message(&message, kind, node, link);
        if (!link_consume(node, link, &message)) {
            return false;
        }
    }
    return true;
}
