#include "asymm/mixing.h"

#include "asymm/messages.h"
#include "asymm/trail_sums.h"

/* A pass takes twice the tree's height in link delays. On a high tree it is cheaper to let the
 * moves of several cycles gather, which the mixture uses about as well. */
size_t mixing_interval(const Asymm *asymm)
{
    size_t height = asymm->solve->tree->shape.height;
    double stationarity = asymm->network.residuals.stationarity;
    if (height <= 2 || stationarity < NEARLY_DONE * asymm->strategy.tolerance) {
        return 1;
    }
    return height - 1 < MOST_CYCLES_PER_PASS ? height - 1 : MOST_CYCLES_PER_PASS;
}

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
    wire_put_number(out, sums->stiffness);
    wire_put_uint(out, sums->steady);
    wire_put_number(out, sums->haste);
    wire_put_numbers(out, sums->fall, sums->moves);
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
    sums.stiffness = wire_get_size(message);
    sums.steady = (size_t)wire_get_uint(message, sums.moves);
    sums.haste = wire_get_size(message);
    wire_copy_numbers(message, sums.fall, sums.moves);
    anderson_add(&asymm->sums, &sums);
}

static void tell_mixture(void *context, size_t link, Buffer *out)
{
    (void)link;
    const Asymm *asymm = context;
    put_head(out, asymm, asymm->mixture.moves);
    wire_put_numbers(out, asymm->mixture.weight, asymm->mixture.moves);
    wire_put_flag(out, asymm->mixture.is_too_soft);
}

static void hear_mixture(void *context, size_t link, Reader *message)
{
    (void)link;
    Asymm *asymm = context;
    asymm->mixture.moves = get_head(message, asymm, asymm->sums.moves);
    wire_copy_numbers(message, asymm->mixture.weight, asymm->mixture.moves);
    asymm->mixture.is_too_soft = wire_get_flag(message);
}

/* On each link they come before the pass. */
static bool has_multipliers(const Asymm *asymm, bool of_all)
{
    for (size_t link = 0; link < asymm->solve->links->count; link++) {
        if (!asymm->partners[link].has_stepped && (of_all || asymm->solve->tree->is_child[link])) {
            return false;
        }
    }
    return true;
}

Reading mixing_advance(Asymm *asymm)
{
    Tree *tree = asymm->solve->tree;
    Links *links = asymm->solve->links;
    if (asymm->stage == STAGE_SUMMING) {
        Reading reading = has_multipliers(asymm, false)
                              ? tree_hear_children(tree, links, MESSAGE_MIXING, hear_sums, asymm)
                              : READING_WAITS;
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
    if (!has_multipliers(asymm, true)) {
        return READING_WAITS;
    }
    Reading reading = tree_is_root(tree)
                          ? READING_COMPLETE
                          : tree_hear_parent(tree, links, MESSAGE_MIXING, hear_mixture, asymm);
    if (reading == READING_COMPLETE) {
        tree_tell_children(tree, links, MESSAGE_MIXING, tell_mixture, asymm);
    }
    return reading;
}
