/* The states of single nodes, and the steps between them.
 *
 * A node cannot be copied, but it is a function of its own inputs. So a state is kept as the input
 * that first led to it, and is rebuilt by replay. Each step is taken once by a real node and then
 * remembered, which leaves the search of the whole network with only numbers to handle. */
#ifndef ASYMM_TESTS_EXPLORE_HOSTS_H
#define ASYMM_TESTS_EXPLORE_HOSTS_H

#include "base/buffer.h"
#include "explore/scenario.h"

#include <stdint.h>

/* An input is one of these, or the number of a frame. */
enum {
    INPUT_START,
    INPUT_SECOND, /* passes */
    INPUT_STORED,
    INPUT_RESTART_BLANK,
    INPUT_RESTART_SAVED,
    INPUT_RESTART_REVISED, /* from its state, with another problem */
    INPUT_FIRST_FRAME = 16
};

/* A frame's number tells its link: MOST_HOSTS times the receiver, plus the sender. */
static inline size_t lane(uint32_t frame)
{
    return frame % INPUT_FIRST_FRAME;
}

/* What the checks need to know of a node. A new field also goes in is_same_view of search.c. */
typedef struct {
    uint64_t epoch;
    uint64_t solve;
    uint64_t raised; /* the last cycle of ASYMM in which it raised its flag */
    uint64_t frozen; /* and in which its logic-AND fired; 0 while it runs no ASYMM */
    double x;        /* once it is done */
    bool is_meeting; /* or in the roll call */
    bool is_in_window;
    bool is_done;
    bool is_converged;
    bool is_stored;
    bool is_revised;
    bool has_fired;
    bool has_left;
} View;

enum { MOST_SENT = 24 };

typedef struct {
    uint32_t from;
    uint32_t input;
    uint32_t state;
    uint32_t sent_count;
    uint32_t sent[MOST_SENT];
} Step;

typedef struct Hosts Hosts;

Hosts *hosts_new(const Scenario *scenario);
void hosts_free(Hosts *hosts);
size_t hosts_count(const Hosts *hosts);
size_t hosts_degree(const Hosts *hosts, size_t host);
size_t hosts_state_count(const Hosts *hosts);
/* Of the network's problem, after node `revised` changed its own; MOST_HOSTS for none. */
double hosts_optimum(const Hosts *hosts, size_t revised);

/* State i is node i before INPUT_START. All three results last until the next step. */
const Step *hosts_step(Hosts *hosts, uint32_t state, uint32_t input);
const View *hosts_view(const Hosts *hosts, uint32_t state);
const Buffer *hosts_frame(const Hosts *hosts, uint32_t frame);

/* Takes each step again from a second history of its state, if there was one, and returns whether
 * all had the same effect. */
bool hosts_audit(Hosts *hosts);

#endif
