/* The memory that nearly every event touches. */
#include "node/joint.h"

enum { CACHE_LINE = 64, MOST_LINKS = 8 };

static void fetch(const void *memory, size_t size)
{
    for (size_t done = 0; memory != NULL && done < size; done += CACHE_LINE) {
        __builtin_prefetch((const char *)memory + done);
    }
}

void node_prefetch(const Node *node, bool was_asked)
{
    if (!was_asked) {
        fetch(node, offsetof(Node, detail));
        return;
    }
    for (size_t i = 0; i < node->link_count && i < MOST_LINKS; i++) {
        fetch(&node->links[i], offsetof(Link, last_incarnation));
    }
    fetch(node->message.data, CACHE_LINE);
    fetch(node->joint, offsetof(Joint, search));
}
