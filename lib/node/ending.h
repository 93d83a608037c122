/* The end of a solve, and when a node may leave.
 *
 * Nodes normally reach the verdict through their method's own messages. A node that ends by force,
 * or restarts with its result, has no such messages to send, so its frames carry the verdict.
 * A last logic-AND, also in the frames, tells when every node has its result stored: only then can
 * no restart need a neighbour that has left. */
#ifndef ASYMM_NODE_ENDING_H
#define ASYMM_NODE_ENDING_H

#include "net/links.h"
#include "net/logic_and.h"
#include "node/readout.h"
#include "node/verdict.h"

/* A finished node's banner. */
typedef struct {
    Verdict verdict;
    bool is_forced;     /* its neighbours will not learn the verdict from messages */
    size_t level;       /* in the logic-AND of "my result is stored" */
    uint64_t problem;   /* Identity.problem */
    uint64_t iteration; /* of the point that it holds */
    bool leaves;        /* it exits when done; an optional field, beyond ANNOUNCEMENT_VALUES */
} Announcement;

enum { ANNOUNCEMENT_VALUES = 12 };
void announcement_put(Buffer *out, const Announcement *announcement);
/* False if the banner is malformed. */
bool announcement_get(Banner banner, Announcement *announcement);

/* A zeroed Ending is that of a node still at work. */
typedef struct {
    Announcement announcement;
    Buffer banner;
    LogicAnd all_stored;
    bool is_restored; /* the result came from a checkpoint */
    bool is_deserted; /* it stopped because a neighbour had left, so a restart goes on */
    double finished_at;
    Buffer finding; /* what the node adds to the verdict from its own data; never sent */
    Readout readout;
    Buffer missing; /* names, each with its NUL */
    size_t missing_count;
    double seconds_spent; /* against the time limit */
    unsigned untried;     /* see verdict_explain */
    bool is_feasible;     /* see final_point_is_feasible */
    bool is_point_agreed; /* the method's messages have shown that all nodes hold this iteration */
} Ending;

void ending_enter(Ending *ending, Links *links, const Announcement *announcement, bool is_stored);
/* Also makes it ready for a new epoch. */
void ending_free(Ending *ending);
Banner ending_banner(const Ending *ending);
const char *ending_finding(const Ending *ending);

/* Takes note of a neighbour's ending of the same solve. */
void ending_hear(Peer *peer, const Announcement *heard);
/* Whether the neighbours hold the points against which this node's was measured. */
bool ending_shares_point(const Ending *ending, const Links *links);

/* For a node still at work: a neighbour that has announced its exit and is long gone, or NULL. */
const Link *ending_find_departed(const Links *links);

void ending_advance(Ending *ending, Links *links);
bool ending_may_leave(const Ending *ending, const Links *links, double now);

#endif
