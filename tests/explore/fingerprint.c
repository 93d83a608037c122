#include "explore/fingerprint.h"

#include "explore/seen.h"
#include "node/supervisor.h"

/* Beyond the longest wait of lib/node/ending.c, all ages are alike. */
static const double OLDEST_SECONDS = 21;

#define MIX_ALL(hash, ...)                                                                         \
    mix_bytes(hash, (uint64_t[]){__VA_ARGS__}, sizeof((uint64_t[]){__VA_ARGS__}))

static uint64_t milliseconds(double seconds, double most)
{
    return (uint64_t)lround(1e3 * clamp(seconds, 0, most));
}

static uint64_t mix_channel(uint64_t hash, const Channel *channel, double now)
{
    hash = MIX_ALL(hash, channel->unreported, channel->acknowledged, channel->transmitted,
                   channel->received, channel->inbox.count,
                   channel->unreported > 0 ? milliseconds(channel->report_at - now, INFINITY) : 0);
    if (channel->outbox.count > 0) {
        hash = MIX_ALL(hash, milliseconds(channel->resend_at - now, INFINITY),
                       milliseconds(channel->resend_timeout, INFINITY));
    }
    for (size_t i = 0; i < channel->outbox.count; i++) {
        QueueEntry entry = queue_at(&channel->outbox, i);
        hash = mix_bytes(hash, entry.bytes, entry.size);
    }
    for (size_t i = 0; channel->early != NULL && i < CHANNEL_WINDOW; i++) {
        const Buffer *piece = &channel->early[i].bytes;
        hash = piece->size > 0 ? mix_bytes(mix(hash, i), piece->data, piece->size) : hash;
    }
    return hash;
}

static uint64_t mix_link(uint64_t hash, const Link *link, double now)
{
    const Peer *peer = &link->peer;
    hash = MIX_ALL(hash, link->owes_frame, link->was_heard, link->last_incarnation,
                   milliseconds(now - link->heard_at, OLDEST_SECONDS),
                   milliseconds(now - link->presence.contact_at, SILENCE_SECONDS + 1),
                   milliseconds(now - link->sent_at, HEARTBEAT_SECONDS),
                   milliseconds(now - link->stranger_at, SILENCE_SECONDS + 1), peer->incarnation,
                   peer->replaced, peer->is_greeted, peer->has_ended, peer->stored_level,
                   peer->problem, peer->iteration);
    return mix_channel(hash, &link->channel, now);
}

uint64_t node_fingerprint(const Node *node, double now)
{
    const Supervisor *supervisor = node_supervisor(node);
    const Solve *solve = supervisor->solve;
    const Ending *ending = &supervisor->ending;
    uint64_t hash = MIX_ALL(0, supervisor->epoch, supervisor->phase, supervisor->method,
                            supervisor->backoff.faults, supervisor->backoff.is_waiting,
                            solve->links->incarnation, solve->tree->shape.id,
                            solve->iterate->warm_start, solve->budget->counters.cycles,
                            ending->is_restored, ending->is_point_agreed, ending->all_stored.flag);
    if (solve->settings->deadline > 0) {
        hash = mix(hash, milliseconds(supervisor->due_at - now, solve->settings->deadline));
    }
    hash = mix_bytes(hash, supervisor->has_retried, solve->links->known * sizeof(bool));
    Buffer kept = {0};
    identity_put(&kept, &supervisor->identity);
    kept_tree_put(&kept, &supervisor->kept_tree);
    for (size_t method = 0; method < method_count(); method++) {
        if (supervisor->memories[method] != NULL) {
            method_at(method)->memory->save(supervisor->memories[method], &kept);
        }
    }
    hash = mix_bytes(hash, kept.data, kept.size);
    buffer_free(&kept);
    size_t size = solve->slice->model->size * sizeof(double);
    hash = mix_bytes(hash, solve->iterate->x, size);
    const Scaling *scaling = &solve->iterate->scaling;
    if (solve->slice->is_surveyed) {
        hash = mix_bytes(mix_bytes(hash, scaling->length, size), scaling->weight, size);
    }
    hash = mix_bytes(hash, solve->result->latest.x, size);
    hash = mix_bytes(hash, ending->banner.data, ending->banner.size);
    hash =
        mix_bytes(hash, ending->all_stored.heard, ending->all_stored.link_count * sizeof(size_t));
    for (size_t link = 0; link < solve->links->count; link++) {
        hash = mix_link(hash, &solve->links->link[link], now);
    }
    return hash;
}
