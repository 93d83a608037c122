/* A node's links: who is at the other end, whether it is alive, and the messages to and from it.
 *
 * A reader takes a link's next message only when it is ready for it, so what it computes does not
 * depend on when messages arrived. A malformed one is reported to the caller; nothing here starts
 * anything over. */
#ifndef ASYMM_NET_LINKS_H
#define ASYMM_NET_LINKS_H

#include "base/notice.h"
#include "base/vector.h"
#include "net/frame.h"
#include "net/link_state.h"

/* The first value of every message is its kind. The methods have those in between. */
enum {
    MESSAGE_HELLO,
    MESSAGE_ROUTE,
    MESSAGE_PLAN,
    MESSAGE_SUBTREE = 10,
    MESSAGE_TERMS,
    MESSAGE_SCALES,
    MESSAGE_HOLDERS,
    MESSAGE_ROOTS,
    MESSAGE_TALLY,
    MESSAGE_ROLL_CALL,
    MESSAGE_MIXING,
    MESSAGE_KINDS
};

static const double HEARTBEAT_SECONDS = 1;
/* Three heartbeats, so that one or two may be lost. */
static const double SILENCE_SECONDS = 3;

/* What a link knows of its neighbour in this epoch. */
typedef struct {
    uint64_t incarnation;  /* 0 until heard */
    uint64_t replaced;     /* the one before, if it has restarted with its result */
    uint64_t offered_tree; /* in its hello: see kept_tree.h */
    bool is_greeted;
    bool has_ended;
    size_t stored_level; /* in the logic-AND of "my result is stored" */
    uint64_t problem;    /* these two tell which point its result holds */
    uint64_t iteration;
} Peer;

/* Whether a link works both ways, in whichever epoch. */
typedef struct {
    double contact_at;   /* of the last frame; -INFINITY before the first */
    double usable_at;    /* of the last that spoke of no absence, or the link's start */
    double steady_since; /* frames have come without a gap, from a neighbour that hears us */
    double returned_at;
    double probation; /* how long it must be steady to return */
} Presence;

/* The process that last announced a result and that it will exit, and in which epoch. */
typedef struct {
    uint64_t incarnation; /* 0 if the neighbour is at work, or stays */
    uint64_t epoch;
} Farewell;

typedef struct {
    size_t index; /* in the node's file */
    Presence presence;
    Farewell farewell;
    bool owes_frame;
    bool was_heard;
    bool was_reported_silent;
    bool calls_us_wrong;
    bool problem_is_in_frames; /* then a good frame clears it */
    double heard_at;
    double sent_at;
    Peer peer;
    Channel channel;

    uint64_t sent;
    uint64_t received;
    uint64_t resent;
    uint64_t dropped;
    char name[NODE_NAME_LIMIT + 1];
    uint64_t last_incarnation; /* from whichever epoch it was last heard in */
    double warned_at;
    double stranger_at; /* when another process with this name last sent a stale frame */
    char *problem;      /* a mistake in the two node files; NULL if none */
    char *warning;      /* a likely one, which does not stop the solve */
} Link;

typedef struct {
    char name[NODE_NAME_LIMIT + 1]; /* the node's own */
    uint64_t incarnation;
    double now; /* of the event being handled */
    Notices notices;
    Link *link;
    size_t count;  /* that take part in this epoch; they come first */
    size_t known;  /* with those that are left out */
    size_t *place; /* in `link`, by index */
    double watched_at;
    bool has_news;            /* a frame has brought something that the node may be waiting for */
    size_t next_sender;       /* the link that links_next_frame tries first */
    const char *malformed_by; /* the sender of the last message that link_consume refused */
    Buffer message;           /* the one being written */
} Links;

Links links_new(const char *name, const char *const *neighbours, size_t count, double now);
void links_free(Links *links);
/* Forgets the messages and the neighbours of the last epoch. */
void links_reset(Links *links);

/* Messages */

typedef enum { READING_WAITS, READING_COMPLETE, READING_MALFORMED } Reading;

/* Starts a message; link_send may then be called for several links. */
Buffer *message_begin(Links *links, unsigned kind);
void link_send(Links *links, size_t link);
/* Opens the link's next message, if it has arrived. */
bool link_read(const Links *links, size_t link, Reader *message, unsigned *kind);
/* Closes it, and returns false if it was malformed. It was acknowledged and will not come again, so
 * the exchange cannot then go on. */
bool link_consume(Links *links, size_t link, Reader *message);

static inline bool link_has_room(const Links *links, size_t link)
{
    return channel_has_room(&links->link[link].channel);
}

/* Health */

void link_set_problem(Links *links, size_t link, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
void link_clear_problem(Link *link);
/* Logs the text if it is new. An empty one withdraws the warning. */
void link_set_warning(Links *links, size_t link, const char *text);
/* Counts a frame or message that was of no use, and now and then says that the neighbour `what`. */
void link_drop(Links *links, size_t link, const char *what);
bool link_is_silent(const Link *link, double now);
/* Never LINK_DONE, which only the node can tell. */
LinkState link_state(const Link *link, double now);
/* Says which neighbours have fallen silent without a farewell. */
void links_watch(Links *links);

/* Frames in. Each goes to link_admit and then, if it is of use, to one of the next two. */

/* Checks the frame's form and its names. */
bool link_admit(Links *links, size_t link, const void *bytes, size_t size, Frame *frame);
/* For every admitted frame. `is_farewell`: its sender has a result, and exits when done. */
void link_note_farewell(Link *link, const Frame *frame, bool is_farewell);
/* For a frame of another epoch than the node's. */
void link_note_stale(Links *links, size_t link, const Frame *frame, uint64_t epoch);
/* For one of the same. A channel that either end has lost can carry nothing more. */
void link_accept(Links *links, size_t link, const Frame *frame, bool is_channel_whole);

/* Frames out. These give and take a place in `link`, as all else here does. */

void link_write_heartbeat(const Links *links, size_t link, uint64_t epoch, Banner banner,
                          Buffer *out);
bool links_next_frame(Links *links, uint64_t epoch, Banner banner, Buffer *out, size_t *link);
/* The banner has changed, and every neighbour should see it now. */
void links_owe_frames(Links *links);
void link_connected(Links *links, size_t link);
/* When a frame is next due. */
double links_deadline(const Links *links);

#endif
