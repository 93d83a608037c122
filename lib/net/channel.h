/* Delivers messages to one neighbour once and in order, over frames that may be lost, repeated or
 * reordered. A long message travels in several pieces. A zeroed Channel is ready. */
#ifndef ASYMM_NET_CHANNEL_H
#define ASYMM_NET_CHANNEL_H

#include "net/queue.h"
#include "net/wire.h"

enum {
    PIECE_SIZE_LIMIT = 200 * 1000,
    MESSAGE_SIZE_LIMIT = 40 * 1000 * 1000,
    CHANNEL_WINDOW = 32, /* pieces on their way at once */
};

typedef struct {
    uint64_t sequence; /* from 1; 0 for no piece */
    bool continues;    /* the message goes on in the next piece */
    const void *bytes;
    size_t size;
} Piece;

/* A piece that overtook another. */
typedef struct {
    Buffer bytes; /* empty for none */
    bool continues;
} EarlyPiece;

typedef struct {
    unsigned unreported; /* arrivals since the neighbour was last told `received` */
    double report_at;
    uint64_t acknowledged;
    uint64_t transmitted;
    uint64_t resend_next; /* the pieces after this, up to resend_last, go again */
    uint64_t resend_last;
    double resend_at;
    Queue outbox; /* pieces from acknowledged + 1 */
    double resend_timeout;

    Queue inbox; /* messages; the last may be incomplete */
    uint64_t received;
    EarlyPiece *early; /* by sequence modulo the window; NULL while there are none */
    size_t early_count;
} Channel;

/* Also makes it ready for a new epoch. */
void channel_free(Channel *channel);

void channel_send(Channel *channel, const Buffer *message);
/* Whether the neighbour is keeping up. Whatever can be sent later should wait until it is. */
bool channel_has_room(const Channel *channel);
/* The next piece to put in a frame, if one is due. Old ones are due only if `may_resend`. */
Piece channel_next_piece(Channel *channel, bool may_resend, double now, bool *is_resend);
void channel_resend_all(Channel *channel);
/* False if the neighbour acknowledges what was never sent. */
bool channel_acknowledge(Channel *channel, uint64_t sequence, double now);

typedef enum { ARRIVAL_NEW, ARRIVAL_REPEAT, ARRIVAL_NO_ROOM, ARRIVAL_INVALID } Arrival;

Arrival channel_accept(Channel *channel, Piece piece, double now);
/* Whether `received` should be sent even without a piece. */
bool channel_owes_report(const Channel *channel, double now);
void channel_reported(Channel *channel);

/* The oldest complete message, which stays until it is popped. */
bool channel_peek(const Channel *channel, Reader *message);
void channel_pop(Channel *channel);

double channel_deadline(const Channel *channel, bool may_resend);

#endif
