/* The inside of a Node, for the files of this folder and their tests.
 *
 * An epoch goes through the phases below. Each phase reads a link's messages only when it is ready
 * for them, so what it computes does not depend on when they arrived. */
#ifndef ASYMM_NODE_INTERNAL_H
#define ASYMM_NODE_INTERNAL_H

#include "node/frame.h"
#include "node/logic_and.h"
#include "solve/lagrangian.h"

typedef enum {
    PHASE_MEETING,   /* greeting.c */
    PHASE_DISCOVERY, /* discovery.c */
    PHASE_ASYMM,     /* asymm.c */
    PHASE_JOINT,     /* joint.c */
    PHASE_DONE,      /* ending.c */
} Phase;

/* The first value of every message. */
typedef enum {
    MESSAGE_HELLO,
    MESSAGE_ROUTE,
    MESSAGE_PLAN,
    MESSAGE_VALUES,
    MESSAGE_PRIMAL,
    MESSAGE_FREEZE,
    MESSAGE_MULTIPLIERS,
    MESSAGE_LAYOUT,
    MESSAGE_ORDER,
    MESSAGE_ANSWER,
    MESSAGE_SUBTREE,
    MESSAGE_KINDS,
} MessageKind;

static const double HEARTBEAT_SECONDS = 1;
static const double SILENCE_SECONDS = 3;

enum { PROBLEM_CAPACITY = 400 };

/* What a link knows of its neighbour in this epoch. */
typedef struct {
    uint64_t incarnation; /* 0 until heard */
    bool is_greeted;
    bool is_child;
    bool has_plan;
    bool has_ended;
    size_t stored_level; /* Ending.level */
} Acquaintance;

/* Every event looks at the first fields of every link, so they stand together. */
typedef struct {
    bool owes_frame;
    bool was_heard;
    bool was_reported_silent;
    bool calls_us_wrong;
    bool problem_is_in_frames; /* then a good frame clears it */
    double heard_at;
    double sent_at;
    Acquaintance peer;
    Channel channel;

    uint64_t sent;
    uint64_t received;
    uint64_t resent;
    uint64_t dropped;
    char name[NODE_NAME_LIMIT + 1];
    uint64_t last_incarnation; /* from whichever epoch it was last heard in */
    size_t *shared;            /* indices of the variables that both declare */
    size_t shared_count;
    uint32_t *their_order; /* the edge position of each element in the neighbour's messages */

    double warned_at;
    double stranger_at; /* when another process with this name last sent a stale frame */
    char problem[PROBLEM_CAPACITY]; /* a mistake in the two node files; empty if none */
} Link;

/* How good a start the node's point and multipliers are. */
typedef enum {
    WARMTH_COLD,
    WARMTH_MIDWAY, /* a solve was interrupted */
    WARMTH_SOLVED, /* they solve this problem or one like it */
} Warmth;

/* Gathered up the tree during discovery; the root's is the whole network's. */
typedef struct {
    size_t size;
    size_t height;
    size_t diameter; /* of the tree, which bounds the graph's */
    Method method;
    bool can_join;
    bool has_joined; /* the last solve ended in the joint step */
    Warmth warmth;   /* the warmest */
    double tolerance;
    double objective_scale;
    Blame blame;
    uint64_t solve; /* tells this solve from any other with the same epoch */
} Plan;

typedef struct {
    double *x;
    double *multiplier;
    bool is_measured;
    double objective;
    double violation;
    double disagreement;
    double stationarity;
    uint64_t edition; /* how often it was overwritten */
} Snapshot;

typedef struct {
    uint64_t cycles;
    uint64_t newton_iterations;
    uint64_t wakeups;
    uint64_t messages;
    uint64_t bytes;
} Counters;

typedef struct Discovery Discovery;
typedef struct Asymm Asymm;
typedef struct Joint Joint;

struct Node {
    char name[NODE_NAME_LIMIT + 1];
    Settings settings;
    Model *model;
    NodeObserver observer;
    uint64_t incarnation;
    bool leaves_when_done;
    bool stores_result;
    bool is_prepared;
    bool start_is_defined;
    double start_margin; /* how far off its bounds the user's start had to be moved */
    Scaling scaling;

    Link *links;
    Edge *edges; /* by link */
    size_t link_count;
    size_t next_sender; /* the link that node_next_frame tries first */

    /* Kept from one epoch to the next. */
    double *x;
    double *multiplier;
    double *penalty;
    Warmth warmth;
    Method method;

    uint64_t epoch;
    Phase phase;
    Plan plan;
    size_t parent; /* a link, or link_count at the root */
    Discovery *discovery;
    Asymm *asymm;
    Joint *joint;
    Snapshot latest; /* the result, once done */
    Snapshot best;
    Counters counters;
    double met_at;
    double finished_at;

    Ending ending;
    LogicAnd all_stored;
    bool result_is_restored;

    double now;
    bool has_work;
    bool is_paused;
    double paused_at;
    double paused_seconds; /* since met_at */
    double reminded_at;
    Buffer message;
    Buffer *reason; /* behind a pointer, because node_report writes it for a const node */

    Error detail; /* this node's own account of a failure; never sent */
    Error abort_reason;
    Error finding; /* what it adds to the verdict from its own data; never sent either */
};

static inline bool node_is_root(const Node *node)
{
    return node->parent == node->link_count;
}

/* node.c */
void node_notice(const Node *node, NoticeLevel level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void node_begin_epoch(Node *node, uint64_t epoch);
void node_stop_methods(Node *node);
/* The limit that this node has reached, if any. */
Outcome node_limit(const Node *node);

/* start.c */
/* Chooses the start, and measures the scales there. */
void start_survey(Node *node);
/* Puts x there. */
void start_restore(Node *node);

/* snapshot.c */
Snapshot snapshot_new(const Model *model);
void snapshot_free(Snapshot *snapshot);
void snapshot_copy(Snapshot *to, const Snapshot *from, const Model *model);
/* Makes x and the multipliers the latest snapshot. */
void snapshot_take(Node *node, double objective, const Residuals *residuals, double gradient_unit);

/* link.c */
/* Starts node->message; link_send may then be called for several links. */
Buffer *message_begin(Node *node, MessageKind kind);
void link_send(Node *node, size_t link);
/* Opens the link's next message, if it has arrived. */
bool link_read(Node *node, size_t link, Reader *message, MessageKind *kind);
/* Closes it. If it was malformed the epoch starts over, all phase state is freed, and the caller
 * must return at once. */
bool link_consume(Node *node, size_t link, Reader *message);
void link_set_problem(Node *node, size_t link, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool link_is_silent(const Link *link, double now);
LinkState link_state(const Node *node, const Link *link, double now);
double link_deadline(const Link *link, double now);
void link_watch(Node *node, size_t link);

/* Each *_advance does what it can, up to one step, and returns whether there may be more to do. */

/* greeting.c */
void greeting_begin(Node *node);
bool greeting_advance(Node *node);
/* Names a variable on one edge without giving its name away. */
uint64_t sharing_key(const Node *node, size_t link, size_t variable);

/* census.c */
Plan census_of_node(const Node *node);
void census_add_subtree(Plan *plan, const Plan *child);
void census_put(Buffer *out, const Plan *plan);
Plan census_get(Reader *message);

/* discovery.c */
void discovery_begin(Node *node);
bool discovery_advance(Node *node);
void discovery_free(Discovery *discovery);

/* asymm.c */
void asymm_begin(Node *node, bool may_join);
bool asymm_advance(Node *node);
double asymm_deadline(const Node *node);
bool asymm_is_stepping_multipliers(const Asymm *asymm);
void asymm_free(Asymm *asymm);

/* joint.c */
void joint_begin(Node *node, Warmth warmth);
bool joint_advance(Node *node);
void joint_free(Joint *joint);

/* ending.c */
void ending_begin(Node *node, Outcome outcome, const Blame *blame, bool is_latest);
/* Enters PHASE_DONE with the result in `latest`. */
void ending_enter(Node *node, const Verdict *verdict, bool is_forced);
/* Ends without the network's agreement. */
void ending_force(Node *node, Outcome outcome);
/* Takes in a neighbour's Ending. Returns false if it is not about this node's solve. */
bool ending_hear(Node *node, size_t link, const Ending *ending);
void ending_advance(Node *node);
/* The node is about to leave, and takes part in nothing new. */
bool ending_is_leaving(const Node *node);

/* reason.c */
/* Fills `finding` with what this node alone knows about the verdict. */
void reason_investigate(Node *node);
const char *reason_text(const Node *node, double now);

#endif
