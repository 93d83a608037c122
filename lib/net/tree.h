/* The spanning tree as one node sees it, with one broadcast and one reduction over it. */
#ifndef ASYMM_NET_TREE_H
#define ASYMM_NET_TREE_H

#include "net/links.h"

/* Of a subtree or, at the root, of the whole tree. */
typedef struct {
    size_t size;
    size_t height;
    size_t
        diameter; /* bounds the graph's: that of the first tree or, with a map, the graph's own */
    uint64_t id;  /* its planner's incarnation: tells this tree from others of the same epoch */
} TreeShape;

typedef struct {
    size_t link_count;
    size_t parent;     /* a link, or link_count at the root */
    bool *is_child;    /* by link */
    TreeShape shape;   /* zero until discovery has found it */
    size_t next_child; /* in the reduction under way */
} Tree;

static inline bool tree_is_root(const Tree *tree)
{
    return tree->parent == tree->link_count;
}

typedef void (*TreeWriter)(void *context, size_t link, Buffer *out);
typedef void (*TreeReader)(void *context, size_t link, Reader *message);

/* A broadcast: a node hears its parent, unless it is the root, and then tells its children. */
Reading tree_hear_parent(const Tree *tree, Links *links, unsigned kind, TreeReader read,
                         void *context);
void tree_tell_children(const Tree *tree, Links *links, unsigned kind, TreeWriter write,
                        void *context);

/* A reduction: a node hears its children, always in the order of links so that sums repeat to the
 * bit, and then sends to its parent. Call again while it waits. */
Reading tree_hear_children(Tree *tree, Links *links, unsigned kind, TreeReader read, void *context);

#endif
