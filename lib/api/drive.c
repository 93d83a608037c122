/* The public calls that drive one node over the user's transport. */
#include "api/handle.h"

#include <math.h>
#include <string.h>

_Static_assert((int)ASYMM_FRAME_LIMIT >= (int)FRAME_SIZE_LIMIT, "users size their buffers by it");

static bool check_time(asymm_node *node, double now)
{
    return isfinite(now) || error_set(&node->error, "`now` must be a finite number of seconds");
}

static bool set_clock(asymm_node *node, double now)
{
    if (node->stage == STAGE_SPOILT) {
        return false;
    }
    if (node->stage != STAGE_DRIVEN) {
        return error_set(&node->error, "the node was not started by asymm_node_start");
    }
    if (!check_time(node, now)) {
        return false;
    }
    node->now = larger(node->now, now);
    return true;
}

static void send_frames(asymm_node *node)
{
    size_t link = 0;
    while (node_next_frame(node->machine, &node->frame, &link, node->now)) {
        node->send(node->send_data, link, node->frame.data, node->frame.size);
    }
}

int asymm_node_start(asymm_node *node, uint64_t nonce, double now, asymm_send send, void *data)
{
    NodeConfig config;
    if (!handle_configure(node, &config) || !check_time(node, now)) {
        return -1;
    }
    if (send == NULL) {
        return call_result(error_set(&node->error, "`send` is NULL"));
    }
    config.incarnation = nonce != 0 ? nonce : UINT64_MAX;
    config.leaves_when_done = true;
    node->machine = node_new(&config, now, &node->error);
    if (node->machine == NULL) {
        return -1;
    }
    node->stage = STAGE_DRIVEN;
    node->now = now;
    node->send = send;
    node->send_data = data;
    return 0;
}

int asymm_node_receive(asymm_node *node, size_t neighbour, const void *frame, size_t size,
                       double now)
{
    if (!set_clock(node, now)) {
        return -1;
    }
    if (neighbour >= node->neighbour_count) {
        return call_result(error_set(&node->error, "there is no neighbour %zu; the node has %zu",
                                     neighbour, node->neighbour_count));
    }
    node_receive(node->machine, neighbour, frame, size, node->now);
    return 0;
}

int asymm_node_advance(asymm_node *node, double now, double *deadline)
{
    if (!set_clock(node, now)) {
        return -1;
    }
    if (node_deadline(node->machine) <= node->now) {
        node_advance(node->machine, node->now);
    }
    send_frames(node);
    if (deadline != NULL) {
        /* Kept finite, so that callers can turn it into a timeout. */
        *deadline = clamp(node_deadline(node->machine), node->now, node->now + 1);
    }
    return 0;
}

int asymm_node_stop(asymm_node *node, double now)
{
    if (!set_clock(node, now)) {
        return -1;
    }
    node_abort(node->machine, "stopped by the program", node->now);
    send_frames(node);
    return 0;
}

static bool find_start(asymm_node *node, const char *name, const double *values, size_t *variable)
{
    const Model *model = node->model;
    while (*variable < model->variable_count &&
           strcmp(model->variables[*variable].name, name) != 0) {
        ++*variable;
    }
    if (*variable == model->variable_count) {
        return error_set(&node->error, "there is no variable `%.60s`", name);
    }
    return (values != NULL &&
            vector_is_finite(values, shape_size(model->variables[*variable].shape))) ||
           error_set(&node->error, "the start of `%.60s` needs a finite number an element", name);
}

int asymm_node_set_start(asymm_node *node, const char *name, const double *values, double now)
{
    size_t variable = 0;
    if (!set_clock(node, now) || (name != NULL && !find_start(node, name, values, &variable))) {
        return -1;
    }
    node_solve_again(node->machine, node->now);
    if (name != NULL) {
        node_set_start(node->machine, variable, values);
    }
    return 0;
}

int asymm_node_may_leave(const asymm_node *node)
{
    return node->stage == STAGE_FINISHED ||
           (node->stage == STAGE_DRIVEN && node_may_leave(node->machine, node->now));
}
