#include "net/tree.h"

#include <assert.h>

static Reading hear(Links *links, size_t link, unsigned expected, TreeReader read, void *context)
{
    Reader message;
    unsigned kind = 0;
    if (!link_read(links, link, &message, &kind)) {
        return READING_WAITS;
    }
    if (wire_require(&message, kind == expected)) {
        read(context, link, &message);
    }
    return link_consume(links, link, &message) ? READING_COMPLETE : READING_MALFORMED;
}

Reading tree_hear_parent(const Tree *tree, Links *links, unsigned kind, TreeReader read,
                         void *context)
{
    assert(!tree_is_root(tree));
    return hear(links, tree->parent, kind, read, context);
}

void tree_tell_children(const Tree *tree, Links *links, unsigned kind, TreeWriter write,
                        void *context)
{
    for (size_t link = 0; link < tree->link_count; link++) {
        if (tree->is_child[link]) {
            write(context, link, message_begin(links, kind));
            link_send(links, link);
        }
    }
}

Reading tree_hear_children(Tree *tree, Links *links, unsigned kind, TreeReader read, void *context)
{
    for (; tree->next_child < tree->link_count; tree->next_child++) {
        Reading reading = tree->is_child[tree->next_child]
                              ? hear(links, tree->next_child, kind, read, context)
                              : READING_COMPLETE;
        if (reading != READING_COMPLETE) {
            return reading;
        }
    }
    tree->next_child = 0;
    return READING_COMPLETE;
}
