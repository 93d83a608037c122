/* Ties a node's terms to the network's totals. The holders of a total form a tree, and each of its
 * edges has a flow, shared by its two ends. A node's rows for the total say
 *
 *     its term + its children's flows = its own flow or, at the root, the total.
 *
 * Every link has a flow for every total, so that x keeps its size from epoch to epoch. Those off
 * the tree are fixed at 0, and not shared. */
#ifndef ASYMM_SLICE_FLOWS_H
#define ASYMM_SLICE_FLOWS_H

#include "net/tree.h"
#include "slice/view.h"

/* This node's place among the holders of one total. */
typedef struct {
    Tree tree;
    bool shares_sum; /* a node other than the root uses it, so it is a variable of all */
} Branch;

/* `user` with its flows, as further hidden variables. It borrows both; `branches` is by total. */
Model *flows_new(Model *user, const Branch *branches, size_t link_count);
void flows_free(Model *whole);

/* Among the variables of that model. */
size_t flows_variable(const Model *whole, size_t total, size_t link);

static inline bool branch_has_link(const Branch *branch, size_t link)
{
    return branch->tree.parent == link || branch->tree.is_child[link];
}

/* Fixes what the trees leave unused. */
void flows_fix_unused(const Model *whole, Terms *terms);

#endif
