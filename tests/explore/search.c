/* Depth first. Orders that differ only between nodes meet in one state, which is expanded once. No
 * state may be without a successor or lie on a loop, so every path ends with all nodes finished. */
#include "explore/search.h"

#include "explore/hosts.h"
#include "explore/seen.h"
#include "net/frame.h"

#include <assert.h>
#include <inttypes.h>
#include <math.h>
#include <string.h>

enum { MOST_IN_FLIGHT = 60, LONGEST_PATH = 4000 };
enum { UNSEEN, ON_PATH, FINISHED };

/* Ten times the solver's tolerance; a revision moves the optimum by 1 or more. */
static const double FARTHEST_FROM_OPTIMUM = 0.1;

typedef struct {
    uint32_t states[MOST_HOSTS];
    uint8_t losses;
    uint8_t overtakes;
    bool has_crashed;
    bool is_rejoining; /* since the crash or the change, the nodes have not all met in one epoch */
    uint32_t count;
    uint32_t frames[MOST_IN_FLIGHT]; /* by link, and then oldest first */
} World;

typedef struct {
    size_t host;
    uint32_t input;
    bool is_lost;
} Event;

typedef struct {
    const Scenario *scenario;
    Hosts *hosts;
    size_t count;
    Seen seen;
    Event path[LONGEST_PATH];
    size_t depth;
    Findings findings;
} Search;

static const View *view(const Search *search, const World *world, size_t host)
{
    return hosts_view(search->hosts, world->states[host]);
}

/* Checks */

static void describe(const Search *search, Event event, Buffer *out)
{
    static const char *const WHAT[] = {
        "starts",         "and the others wait a second", "stores its result",
        "restarts blank", "restarts from its state",      "restarts with another problem"};
    char name = (char)('a' + event.host);
    if (event.input < INPUT_FIRST_FRAME) {
        buffer_format(out, "%c %s\n", name, WHAT[event.input]);
        return;
    }
    const Buffer *bytes = hosts_frame(search->hosts, event.input);
    Frame frame = {0};
    frame_get(bytes->data, bytes->size, &frame);
    buffer_format(out, "%c %s %s's frame: epoch %" PRIu64 ", piece %" PRIu64 "%s\n", name,
                  event.is_lost ? "misses" : "gets", frame.sender, frame.epoch,
                  frame.piece.sequence, frame.banner.count > 0 ? ", verdict" : "");
}

static void fail(Search *search, const char *fault)
{
    if (search->findings.fault == NULL) {
        search->findings.fault = fault;
        for (size_t i = 0; i < search->depth; i++) {
            describe(search, search->path[i], &search->findings.trace);
        }
    }
}

static size_t revised_host(const Search *search, const World *world)
{
    for (size_t i = 0; i < search->count; i++) {
        if (view(search, world, i)->is_revised) {
            return i;
        }
    }
    return MOST_HOSTS;
}

/* `is_outdated` says that `own` has not yet heard of a revision. */
static const char *fault_between(const View *own, const View *other, bool is_outdated)
{
    bool is_same_epoch = own->epoch == other->epoch;
    if (own->has_left && !other->is_stored) {
        return "a node left while it was needed";
    }
    if (own->has_fired && !is_outdated && !(other->is_stored && is_same_epoch)) {
        return "the last logic-AND fired early";
    }
    if (is_same_epoch && other->frozen != 0 && own->frozen > other->raised) {
        return "a cycle's logic-AND fired early";
    }
    if (is_same_epoch && own->is_done && other->is_done && own->solve != other->solve) {
        return "one epoch has two verdicts";
    }
    return NULL;
}

static const char *fault_in(const Search *search, const World *world)
{
    size_t revised = revised_host(search, world);
    const char *fault = NULL;
    for (size_t i = 0; i < search->count && fault == NULL; i++) {
        const View *own = view(search, world, i);
        bool is_outdated = revised < MOST_HOSTS && i != revised && own->epoch == 1;
        double optimum = hosts_optimum(search->hosts, is_outdated ? MOST_HOSTS : revised);
        if (own->is_done && !own->is_converged) {
            return "a verdict is not `converged`";
        }
        if (own->is_done && !(fabs(own->x - optimum) <= FARTHEST_FROM_OPTIMUM)) {
            return "`converged` at a wrong point";
        }
        for (size_t j = 0; j < search->count && fault == NULL; j++) {
            fault = fault_between(own, view(search, world, j), is_outdated);
        }
    }
    return fault;
}

static bool is_finished(const Search *search, const World *world)
{
    for (size_t i = 0; i < search->count; i++) {
        const View *own = view(search, world, i);
        if (!(search->scenario->leaves ? own->has_left : own->has_fired) ||
            own->epoch != view(search, world, 0)->epoch) {
            return false;
        }
    }
    return world->count == 0;
}

/* Moves */

static void remove_frame(World *world, size_t at)
{
    world->count--;
    memmove(&world->frames[at], &world->frames[at + 1], (world->count - at) * sizeof(uint32_t));
}

static void apply(Search *search, World *world, size_t host, uint32_t input)
{
    if (view(search, world, host)->has_left) {
        return;
    }
    const Step *step = hosts_step(search->hosts, world->states[host], input);
    world->states[host] = step->state;
    for (const uint32_t *frame = step->sent; frame < step->sent + step->sent_count; frame++) {
        assert(world->count < MOST_IN_FLIGHT);
        size_t at = world->count++;
        for (; at > 0 && lane(world->frames[at - 1]) > lane(*frame); at--) {
            world->frames[at] = world->frames[at - 1];
        }
        world->frames[at] = *frame;
    }
    for (size_t at = world->count; at-- > 0;) {
        if (view(search, world, lane(world->frames[at]) / MOST_HOSTS)->has_left) {
            remove_frame(world, at);
        }
    }
}

static void visit(Search *search, const World *world);

static void follow(Search *search, World world, Event event)
{
    if (search->depth == LONGEST_PATH) {
        fail(search, "the network never finishes");
    }
    if (search->findings.fault != NULL) {
        return;
    }
    bool is_for_all = event.input == INPUT_START || event.input == INPUT_SECOND;
    bool have_met = true;
    for (size_t i = 0; i < search->count; i++) {
        if (is_for_all || (i == event.host && !event.is_lost)) {
            apply(search, &world, i, event.input);
        }
        const View *own = view(search, &world, i);
        have_met = have_met && !own->is_meeting && own->epoch == view(search, &world, 0)->epoch;
    }
    world.is_rejoining = world.is_rejoining && !have_met;
    search->path[search->depth++] = event;
    visit(search, &world);
    search->depth--;
}

static bool may_crash(const Search *search, const World *world)
{
    return !world->has_crashed && search->scenario->crashes > 0;
}

static bool is_oldest(const World *world, size_t at)
{
    return at == 0 || lane(world->frames[at - 1]) != lane(world->frames[at]);
}

static bool is_same_view(const View *a, const View *b)
{
    return a->epoch == b->epoch && a->solve == b->solve && a->raised == b->raised &&
           a->frozen == b->frozen && a->x == b->x && a->is_meeting == b->is_meeting &&
           a->is_in_window == b->is_in_window && a->is_done == b->is_done &&
           a->is_converged == b->is_converged && a->is_stored == b->is_stored &&
           a->is_revised == b->is_revised && a->has_fired == b->has_fired &&
           a->has_left == b->has_left;
}

/* The partial-order reduction. If a frame waits on each of a node's links, and nothing else can
 * happen to it, its next event is one of those whatever the others do, and commutes with all that
 * they do. If no check can see that event either, it may as well come first. */
static bool may_go_first(const Search *search, const World *world, size_t host)
{
    const View own = *view(search, world, host);
    if (may_crash(search, world) || world->overtakes < search->scenario->overtakes ||
        own.is_done != own.is_stored) {
        return false;
    }
    size_t links = 0;
    for (size_t at = 0; at < world->count; at++) {
        if (lane(world->frames[at]) / MOST_HOSTS == host && is_oldest(world, at)) {
            const Step *step = hosts_step(search->hosts, world->states[host], world->frames[at]);
            links += is_same_view(&own, hosts_view(search->hosts, step->state));
        }
    }
    return links > 0 && links == hosts_degree(search->hosts, host);
}

/* Those to node `only`, or all if that is MOST_HOSTS. */
static void try_frames(Search *search, const World *world, bool is_open, size_t only)
{
    for (size_t at = 0; at < world->count && (is_open || at == 0); at++) {
        uint32_t frame = world->frames[at];
        size_t host = lane(frame) / MOST_HOSTS;
        bool overtakes = !is_oldest(world, at);
        if ((only < MOST_HOSTS && host != only) ||
            (overtakes && world->overtakes == search->scenario->overtakes)) {
            continue;
        }
        World next = *world;
        remove_frame(&next, at);
        if (overtakes && search->scenario->overtakes != WITHOUT_LIMIT) {
            next.overtakes++;
        }
        follow(search, next, (Event){host, frame, false});
        if (is_open && !overtakes && next.losses++ < search->scenario->losses) {
            follow(search, next, (Event){host, frame, true});
        }
    }
}

static void try_crashes(Search *search, World world)
{
    world.has_crashed = true;
    world.is_rejoining = true;
    for (size_t i = 0; i < search->count; i++) {
        if (view(search, &world, i)->has_left) {
            continue;
        }
        follow(search, world, (Event){i, INPUT_RESTART_SAVED, false});
        if (!view(search, &world, i)->is_stored && !view(search, &world, i)->is_revised) {
            follow(search, world, (Event){i, INPUT_RESTART_BLANK, false});
        }
        /* Its neighbours may rightly have left; and the checks know of one revision. */
        if (!search->scenario->leaves && search->scenario->window != WINDOW_CHANGE) {
            follow(search, world, (Event){i, INPUT_RESTART_REVISED, false});
        }
    }
}

static void try_changes(Search *search, World world)
{
    world.is_rejoining = true;
    for (size_t i = 0; i < search->count; i++) {
        follow(search, world, (Event){i, INPUT_RESTART_REVISED, false});
    }
}

static void expand(Search *search, const World *world)
{
    bool is_open = world->is_rejoining;
    for (size_t i = 0; i < search->count; i++) {
        is_open = is_open || view(search, world, i)->is_in_window;
    }
    search->findings.open_states += is_open;
    for (size_t i = 0; is_open && i < search->count; i++) {
        if (may_go_first(search, world, i)) {
            try_frames(search, world, true, i);
            return;
        }
    }
    bool is_idle = world->count == 0;
    try_frames(search, world, is_open, MOST_HOSTS);
    for (size_t i = 0; i < search->count && (is_open || is_idle); i++) {
        if (view(search, world, i)->is_done && !view(search, world, i)->is_stored) {
            is_idle = false;
            follow(search, *world, (Event){i, INPUT_STORED, false});
        }
    }
    bool awaits_change =
        search->scenario->window == WINDOW_CHANGE && revised_host(search, world) == MOST_HOSTS;
    if (is_finished(search, world) && awaits_change) {
        try_changes(search, *world);
    } else if (is_finished(search, world)) {
        search->findings.ends++;
    } else if (is_idle) {
        follow(search, *world, (Event){0, INPUT_SECOND, false});
    }
    if (is_open && may_crash(search, world)) {
        try_crashes(search, *world);
    }
}

static void visit(Search *search, const World *world)
{
    uint64_t key = mix_bytes(0, world, offsetof(World, frames) + world->count * sizeof(uint32_t));
    uint32_t *mark = seen_at(&search->seen, key);
    if (*mark == ON_PATH) {
        fail(search, "the network never finishes");
    }
    if (*mark != UNSEEN) {
        return;
    }
    *mark = ON_PATH;
    const char *fault = fault_in(search, world);
    if (fault != NULL) {
        fail(search, fault);
        return;
    }
    expand(search, world);
    *seen_at(&search->seen, key) = FINISHED;
}

Findings explore_nodes(const Scenario *scenario)
{
    Search search = {.scenario = scenario, .hosts = hosts_new(scenario)};
    search.count = hosts_count(search.hosts);
    follow(&search, (World){.states = {0, 1, 2}}, (Event){0, INPUT_START, false});
    if (search.findings.fault == NULL && !hosts_audit(search.hosts)) {
        fail(&search, "a node has state that fingerprint.c leaves out");
    }
    search.findings.states = search.seen.count;
    search.findings.node_states = hosts_state_count(search.hosts);
    seen_free(&search.seen);
    hosts_free(search.hosts);
    return search.findings;
}
