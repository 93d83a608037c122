/* Gathers the census over a kept tree, in place of discovery, if every node still has that tree. */
#ifndef ASYMM_NET_ROLL_CALL_H
#define ASYMM_NET_ROLL_CALL_H

#include "net/discovery.h"
#include "net/kept_tree.h"

typedef struct RollCall RollCall;

/* Reports that go up with the answers, unread, so that a later phase need not gather them. */
typedef struct {
    /* Appends the subtree's once each child has given one, or nothing if this node has none. */
    void (*gather)(void *context, Buffer *out);
    void *context;
    Buffer *reports;  /* the children's, by link; empty at first */
    bool is_complete; /* with the plan: every node has reported */
} Rider;

/* Call once every neighbour is greeted, with the tree that the hellos offered, if any. Takes the
 * census over, and borrows the rest. */
RollCall *roll_call_new(Links *links, Tree *tree, const KeptTree *kept, Buffer census,
                        CensusMerger merge, Rider *rider);
void roll_call_free(RollCall *call);

Reading roll_call_advance(RollCall *call);

/* These two are for a complete one. It is off at all nodes or at none. The census is the whole
 * network's or, if it is off, this node's own, for discovery. */
bool roll_call_is_off(const RollCall *call);
Reader roll_call_census(const RollCall *call);

#endif
