#include "report/sharing.h"

#include "node/internal.h"

void sharing_mark(const Node *node, bool *is_shared)
{
    for (size_t link = 0; link < node->link_count; link++) {
        for (size_t i = 0; i < node->links[link].shared_count; i++) {
            is_shared[node->links[link].shared[i]] = true;
        }
    }
}
