/* What the nodes tell each other before they solve. Discovery merges it up the tree, and then gives
 * every node the whole network's. */
#ifndef ASYMM_AGREE_CENSUS_H
#define ASYMM_AGREE_CENSUS_H

#include "agree/attendance.h"
#include "agree/stop_cause.h"
#include "slice/slice.h"

typedef struct {
    unsigned method;      /* the highest Settings.method */
    bool can_switch;      /* every node could follow a change of method by `auto` */
    bool has_switched;    /* some node's last solve ended after one */
    bool tunes_asymm;     /* some node's file does */
    bool has_heavy_fill;  /* some node's matrix has */
    bool has_uncertainty; /* some node's variable asks for it; an optional field */
    /* A hash of the totals' names and shapes if all nodes have the same, use them all and have no
     * kinks in their terms; otherwise 0. */
    uint64_t common_totals;
    bool has_totals;  /* some node has */
    bool has_gaps;    /* some node has left out a link */
    bool allows_gaps; /* every node sets `drop_after` */
    Fit fit;
    WarmStart warm_start;   /* the warmest */
    double tolerance;       /* the smallest */
    uint64_t terms_balance; /* the sum: see agree/terms.h */
    uint64_t problem;       /* the sum of all nodes' tokens: see node/identity.h */
    uint64_t revisions;     /* the same of the nodes whose problem has been changed */
} Census;

void census_put(Buffer *out, const Census *census, const Attendance *attendance);
/* Adds to `attendance`. */
Census census_get(Reader *message, Attendance *attendance);
/* A CensusMerger, for net/discovery.h. */
void census_merge(Buffer *into, Reader *message);

#endif
