/* The tree that discovery last found, kept for later epochs. It depends only on the nodes' names
 * and links, so it serves for as long as those are the same. */
#ifndef ASYMM_NET_KEPT_TREE_H
#define ASYMM_NET_KEPT_TREE_H

#include "net/tree.h"

typedef struct {
    uint64_t mark;  /* of that discovery, alike at all its nodes; 0 for no tree */
    uint64_t links; /* a hash of this node's name, and of the links that took part */
    TreeShape shape;
    size_t count;   /* of neighbours in the node's file */
    uint8_t *roles; /* by their index there */
} KeptTree;

KeptTree kept_tree_new(const Tree *tree, const Links *links, uint64_t epoch);
void kept_tree_free(KeptTree *kept);

/* The mark, or 0 if the tree was found with other links. */
uint64_t kept_tree_offer(const KeptTree *kept, const Links *links);
/* Sets the parent and the children of a tree that can be offered, and not the shape. */
void kept_tree_apply(const KeptTree *kept, const Links *links, Tree *tree);

void kept_tree_put(Buffer *out, const KeptTree *kept);
/* Gives no tree if the value is malformed. */
KeptTree kept_tree_get(Reader value);

#endif
