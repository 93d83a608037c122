#include "asymm/mixing.h"

#include "asymm/messages.h"

void mixing_begin(Asymm *asymm)
{
    asymm->stage = STAGE_SUMMING;
    asymm->sums = trail_sums(&asymm->trail, &asymm->lagrangian, asymm->rule.objective_scale);
}

static void put_head(Buffer *out, const Asymm *asymm, size_t moves)
{
    wire_put_uint(out, asymm->cycle);
    network_residuals_put(out, &asymm->network);
    wire_put_uint(out, moves);
}

static size_t get_head(Reader *message, Asymm *asymm, size_t most_moves)
{
    wire_require(message, wire_get_uint(message, UINT64_MAX) == asymm->cycle);
    NetworkResiduals heard = network_residuals_get(message);
    network_residuals_merge(&asymm->network, &heard);
    return (size_t)wire_get_uint(message, most_moves);
}

static void send_sums(Asymm *asymm)
{
    const AndersonSums *sums = &asymm->sums;
    Buffer *out = message_begin(asymm->solve->links, MESSAGE_MIXING);
    put_head(out, asymm, sums->moves);
    wire_put_number(out, sums->square);
    wire_put_numbers(out, sums->slope, sums->moves);
    wire_put_numbers(out, sums->gram, triangle_size(sums->moves));
    wire_put_numbers(out, sums->curvature, triangle_size(sums->moves));
    link_send(asymm->solve->links, asymm->solve->tree->parent);
}

static void hear_sums(void *context, size_t link, Reader *message)
{
    (void)link;
    Asymm *asymm = context;
    AndersonSums sums = {.moves = get_head(message, asymm, ANDERSON_DEPTH)};
    sums.square = wire_get_size(message);
    wire_copy_numbers(message, sums.slope, sums.moves);
    wire_copy_numbers(message, sums.gram, triangle_size(sums.moves));
    wire_copy_numbers(message, sums.curvature, triangle_size(sums.moves));
    anderson_add(&asymm->sums, &sums);
}

static void tell_mixture(void *context, size_t link, Buffer *out)
{
    (void)link;
    const Asymm *asymm = context;
    put_head(out, asymm, asymm->mixture.moves);
    wire_put_numbers(out, asymm->mixture.weight, asymm->mixture.moves);
}

static void hear_mixture(void *context, size_t link, Reader *message)
{
    (void)link;
    Asymm *asymm = context;
    asymm->mixture.moves = get_head(message, asymm, asymm->sums.moves);
    wire_copy_numbers(message, asymm->mixture.weight, asymm->mixture.moves);
}

Reading mixing_advance(Asymm *asymm)
{
    Tree *tree = asymm->solve->tree;
    Links *links = asymm->solve->links;
    if (asymm->stage == STAGE_SUMMING) {
        Reading reading = tree_hear_children(tree, links, MESSAGE_MIXING, hear_sums, asymm);
        if (reading != READING_COMPLETE) {
            return reading;
        }
        asymm->stage = STAGE_MIXING;
        if (tree_is_root(tree)) {
            asymm->mixture = anderson_mixture(&asymm->sums);
        } else {
            send_sums(asymm);
        }
    }
    Reading reading = tree_is_root(tree)
                          ? READING_COMPLETE
                          : tree_hear_parent(tree, links, MESSAGE_MIXING, hear_mixture, asymm);
    if (reading == READING_COMPLETE) {
        tree_tell_children(tree, links, MESSAGE_MIXING, tell_mixture, asymm);
    }
    return reading;
}
