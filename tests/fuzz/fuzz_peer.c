/* What a neighbour can send. The input is a scene and then a script of actions: the nodes run, and
 * between their events they get frames and messages that were made up or altered. */
#include "base/memory.h"
#include "fuzz/support/edit.h"
#include "fuzz/support/scene.h"
#include "node/supervisor.h"

#include <stdlib.h>
#include <string.h>

enum { ACTION_LIMIT = 16, LONGEST_WAIT = 600, LAST_EVENTS = 200 };

/* One end of an edge. */
typedef struct {
    Node *node;
    size_t link;
} End;

static Links *links_of(const Node *node)
{
    return node_supervisor(node)->solve->links;
}

static End choose_end(const Scene *scene, Input *input)
{
    size_t choice = input_byte(input);
    Node *node = sim_node(scene->sim, choice % SCENE_NODES);
    return (End){node, choice / SCENE_NODES % node_link_count(node)};
}

static End other_end(const Scene *scene, End end)
{
    End other = {0};
    for (size_t i = 0; i < SCENE_NODES; i++) {
        Node *node = sim_node(scene->sim, i);
        for (size_t link = 0; link < node_link_count(node); link++) {
            if (strcmp(links_of(node)->name, links_of(end.node)->link[end.link].name) == 0 &&
                strcmp(links_of(node)->link[link].name, links_of(end.node)->name) == 0) {
                other = (End){node, link};
            }
        }
    }
    require(other.node != NULL, "an edge has two ends");
    return other;
}

/* From a copy of the exact size, so that reading past its end is caught. */
static void receive(const Scene *scene, End end, const void *bytes, size_t size)
{
    void *frame = memory_clone(bytes, size, 1);
    char name[NODE_NAME_LIMIT + 1];
    node_frame_sender(frame, size, name);
    node_receive(end.node, end.link, frame, size, sim_now(scene->sim));
    free(frame);
}

/* The channel whose next unread message is of this kind, if there is one. */
static Channel *find_unread(const Scene *scene, size_t kind)
{
    for (size_t i = 0; i < SCENE_NODES; i++) {
        Node *node = sim_node(scene->sim, i);
        for (size_t link = 0; link < node_link_count(node); link++) {
            Reader message;
            unsigned found = MESSAGE_KINDS;
            if (link_read(links_of(node), link, &message, &found) && found == kind) {
                return &links_of(node)->link[link].channel;
            }
        }
    }
    return NULL;
}

/* Waits for a real message of a chosen kind, and alters it before it is read. */
static void alter_message(Scene *scene, Input *input)
{
    size_t kind = input_choice(input, MESSAGE_KINDS);
    Channel *channel = find_unread(scene, kind);
    for (size_t i = 0; channel == NULL && i < LONGEST_WAIT && scene_step(scene); i++) {
        channel = find_unread(scene, kind);
    }
    if (channel != NULL) {
        Buffer message = {0};
        buffer_append(&message, queue_at(&channel->inbox, 0).bytes,
                      queue_at(&channel->inbox, 0).size);
        edit_values(&message, input);
        Queue altered = {0};
        queue_push(&altered, (QueueEntry){message.data, message.size, false});
        for (queue_pop(&channel->inbox); channel->inbox.count > 0; queue_pop(&channel->inbox)) {
            queue_push(&altered, queue_at(&channel->inbox, 0));
        }
        queue_free(&channel->inbox);
        channel->inbox = altered;
        buffer_free(&message);
    }
}

/* A link that is left out carries frames, but no messages. */
static void send_if_in_use(End end)
{
    if (end.link < links_of(end.node)->count) {
        link_send(links_of(end.node), end.link);
    }
}

static void send_message(Scene *scene, Input *input)
{
    End end = choose_end(scene, input);
    Buffer *message =
        message_begin(links_of(end.node), (unsigned)input_choice(input, MESSAGE_KINDS + 1));
    Input body = input_take(input, input_byte(input));
    buffer_append(message, body.at, body.left);
    send_if_in_use(end);
}

/* A node sends its latest message again, altered: well-formed, but out of turn. */
static void repeat_message(Scene *scene, Input *input)
{
    End end = choose_end(scene, input);
    edit_values(&links_of(end.node)->message, input);
    send_if_in_use(end);
}

static void send_raw_frame(Scene *scene, Input *input)
{
    End end = choose_end(scene, input);
    Input frame = input_take(input, input_byte(input));
    receive(scene, end, frame.at, frame.left);
}

/* Starts from a true frame, to which it may add an ending and a piece. */
static void send_altered_frame(Scene *scene, Input *input)
{
    End from = choose_end(scene, input);
    End to = other_end(scene, from);
    Buffer bytes = {0};
    Frame frame = {0};
    node_write_heartbeat(from.node, from.link, &bytes);
    frame_get(bytes.data, bytes.size, &frame);
    size_t additions = input_byte(input);
    Buffer banner = {0};
    if (additions & 1U) {
        const TreeShape *tree = &node_supervisor(to.node)->solve->tree->shape;
        Verdict verdict = {
            .outcome = OUTCOME_CONVERGED, .solve = tree->id, .diameter = tree->diameter};
        announcement_put(&banner, &(Announcement){.verdict = verdict, .is_forced = true});
        frame.banner = (Banner){ANNOUNCEMENT_VALUES, wire_reader(banner.data, banner.size)};
    }
    if (additions & 2U) {
        frame.piece = (Piece){.sequence = links_of(to.node)->link[to.link].channel.received + 1,
                              .bytes = links_of(from.node)->message.data,
                              .size = links_of(from.node)->message.size};
    }
    frame.absence = (unsigned)(additions >> 2U) & (ABSENCE_DEAF | ABSENCE_LEFT_OUT);
    Buffer altered = {0};
    frame_put(&altered, &frame);
    edit_values(&altered, input);
    receive(scene, to, altered.data, altered.size);
    buffer_free(&altered);
    buffer_free(&banner);
    buffer_free(&bytes);
}

enum { OUTAGE_EVENTS = 300 }; /* enough for `drop_after` to pass, unless the nodes are busy */

/* What an operator or the machine may do meanwhile. */
static void disturb(Scene *scene, Input *input)
{
    enum { RESTART, RESTORE, PAUSE, ABORT, RECONNECT, OUTAGE, WAYS };
    size_t index = input_choice(input, SCENE_NODES);
    Node *node = sim_node(scene->sim, index);
    double now = sim_now(scene->sim);
    size_t way = input_choice(input, WAYS);
    if (way == RESTART || way == RESTORE) {
        Buffer state = {0};
        Error error;
        node_save(node, &state);
        sim_restart(scene->sim, index, way == RESTORE ? &state : NULL, RESTORE_SAME_PROBLEM,
                    &error);
        buffer_free(&state);
    } else if (way == PAUSE) {
        node_set_paused(node, !node_report(node, now).paused, now);
    } else if (way == ABORT) {
        node_abort(node, "by the fuzzer", now);
    } else if (way == OUTAGE && scene->configs[index].settings.drop_after > 0) {
        sim_cut_off(scene->sim, index, true);
        for (size_t events = 0;
             events < OUTAGE_EVENTS && sim_now(scene->sim) < now + 3 && sim_step(scene->sim);
             events++) {
        }
        sim_cut_off(scene->sim, index, false);
    } else {
        node_link_connected(node, 0, now);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static void (*const ACTIONS[])(Scene *, Input *) = {
        scene_run_some, alter_message,      send_message, repeat_message,
        send_raw_frame, send_altered_frame, disturb,      alter_message,
    };
    Input input = {data, size};
    Scene scene;
    scene_open(&scene, &input);
    for (size_t i = 0; i < ACTION_LIMIT && input.left > 0; i++) {
        ACTIONS[input_choice(&input, sizeof ACTIONS / sizeof ACTIONS[0])](&scene, &input);
    }
    scene.events_left = LAST_EVENTS;
    scene_run(&scene, LAST_EVENTS);
    scene_check(&scene);
    scene_close(&scene);
    return 0;
}
