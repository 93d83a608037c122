/* The memory that nearly every event touches. */
#include "node/joint.h"
#include "solve/barrier_state.h"

enum { CACHE_LINE = 64, MOST_LINKS = 8, SMALL_MESSAGE = 128 };

static void fetch(const void *memory, size_t size)
{
    for (size_t done = 0; memory != NULL && done < size; done += CACHE_LINE) {
        __builtin_prefetch((const char *)memory + done);
    }
}

static size_t first_links(const Node *node)
{
    return node->link_count < MOST_LINKS ? node->link_count : MOST_LINKS;
}

static void fetch_parts(const Node *node)
{
    for (size_t i = 0; i < first_links(node); i++) {
        fetch(&node->links[i], offsetof(Link, last_incarnation));
    }
    fetch(node->message.data, SMALL_MESSAGE);
    fetch(node->joint, offsetof(Joint, search));
    fetch(node->discovery, CACHE_LINE);
}

static void fetch_contents(const Node *node)
{
    for (size_t i = 0; i < first_links(node); i++) {
        const Link *link = &node->links[i];
        if (node->phase != PHASE_JOINT || i == node->parent || link->peer.is_child) {
            fetch(link->channel.inbox.bytes.data, SMALL_MESSAGE);
            fetch(link->channel.outbox.bytes.data, SMALL_MESSAGE);
        }
    }
    if (node->joint != NULL) {
        fetch(node->joint->barrier, sizeof(Barrier));
        fetch(node->joint->payload, CACHE_LINE);
        fetch(node->joint->interfaces, CACHE_LINE);
    }
}

void node_prefetch(const Node *node, PrefetchDepth depth)
{
    if (depth == PREFETCH_NODE) {
        fetch(node, offsetof(Node, detail));
    } else if (depth == PREFETCH_PARTS) {
        fetch_parts(node);
    } else {
        fetch_contents(node);
    }
}
