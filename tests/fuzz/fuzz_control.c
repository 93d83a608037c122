/* Control requests. The input is a scene, how far it has run, and the request's bytes. */
#include "common/protocol.h"
#include "common/record.h"
#include "fuzz/support/scene.h"
#include "server/requests.h"

/* Returns whether the request was served. */
static bool check_reply(const Writer *reply)
{
    Record record;
    Error error;
    require(reply->depth == 0 &&
                record_parse(&record, reply->bytes.data, reply->bytes.size, &error),
            "a reply is one whole value");
    const Object *root = record_root(&record);
    const Object *ok = object_field(root, "ok");
    require(field_count(root, "version") == CONTROL_VERSION && ok != NULL &&
                ok->type == MSGPACK_OBJECT_BOOLEAN,
            "a reply has `version` and `ok`");
    bool is_served = ok->via.boolean;
    const Object *refusal = object_field(root, "error");
    require(is_served ? object_field(root, "data") != NULL
                      : object_text(object_field(refusal, "code")).size > 0 &&
                            object_text(object_field(refusal, "message")).size > 0,
            "a reply has `data`, or an error's `code` and `message`");
    record_free(&record);
    return is_served;
}

/* As the daemon does, for a node without a file. */
static void run_queue(RequestContext *context)
{
    Node *node = context->owner;
    for (size_t i = 0; i < context->queue->count; i++) {
        const Action *action = &context->queue->items[i];
        if (action->kind == ACTION_ABORT) {
            node_abort(node, action->reason, context->now);
        } else if (action->kind == ACTION_PAUSE) {
            node_set_paused(node, action->paused, context->now);
        } else {
            action->outcome->is_refused = true;
            error_set(&action->outcome->error, "this node has no file");
        }
    }
    context->queue->count = 0;
    status_snapshot_take(context->snapshot, node, context->now);
}

static bool answer(Node *node, bool is_busy, double now, Input request)
{
    ActionQueue queue = {0};
    StatusSnapshot snapshot = {0};
    if (is_busy) {
        status_snapshot_take(&snapshot, node, now);
    }
    RequestContext context = {
        .queue = &queue,
        .snapshot = &snapshot,
        .run_queue = is_busy ? NULL : run_queue,
        .owner = node,
        .step_since = now,
        .now = now,
    };
    Writer reply = {0};
    request_answer(&context, request.at, request.left, &reply);
    bool is_served = check_reply(&reply);
    writer_free(&reply);
    status_snapshot_free(&snapshot);
    return is_served;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    /* A refusal changes nothing, so one node serves until a request is accepted. Only then is the
     * input's own scene, which takes far longer than a request, set up to be asked as well. */
    static Scene idle;
    if (idle.sim == NULL) {
        scene_open(&idle, &(Input){data, 0});
    }
    Input request = {data, size};
    Input setting = input_take(&request, 4);
    if (!answer(sim_node(idle.sim, 0), false, 0, request)) {
        return 0;
    }
    scene_close(&idle);
    Scene scene;
    scene_open(&scene, &setting);
    scene_run_some(&scene, &setting);
    Node *node = sim_node(scene.sim, 0);
    answer(node, true, sim_now(scene.sim), request);
    answer(node, false, sim_now(scene.sim), request);
    scene_run(&scene, 50);
    scene_check(&scene);
    scene_close(&scene);
    return 0;
}
