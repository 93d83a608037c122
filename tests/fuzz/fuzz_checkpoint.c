/* Checkpoints. The input is a scene, how far it has run, a node, and how that node's checkpoint is
 * damaged. The node restarts from it, and the network runs on. */
#include "base/memory.h"
#include "fuzz/support/edit.h"
#include "fuzz/support/scene.h"
#include "server/checkpoint_format.h"

#include <stdlib.h>
#include <string.h>

enum { LAST_EVENTS = 150 };

typedef enum {
    EDITED_STATE, /* under a right checksum */
    RAW_STATE,    /* the same, made of the input's bytes */
    RELOADED,     /* an edited state, as it is passed on when the problem has changed */
    PATCHED_FILE, /* a true file with some bytes overwritten, then cut */
    DAMAGE_KINDS,
} Damage;

static void patch(Buffer *file, Input *input)
{
    size_t offset = input_choice(input, file->size);
    size_t cut = input_count(input) % file->size;
    Input bytes = input_take(input, file->size - offset);
    memcpy(file->data + offset, bytes.at, bytes.left);
    file->size -= cut;
}

static Buffer damaged_checkpoint(const Node *node, Damage damage, Input *input)
{
    Buffer state = {0};
    if (damage == RAW_STATE) {
        buffer_append(&state, input->at, input->left);
    } else {
        node_save(node, &state);
    }
    if (damage == EDITED_STATE || damage == RELOADED) {
        edit_values(&state, input);
    }
    if (damage == RELOADED) {
        return state;
    }
    Buffer file = {0};
    Buffer tail = {0};
    checkpoint_wrap(&(Checkpoint){.state = state.data, .state_size = state.size}, &file, &tail);
    buffer_append(&file, state.data, state.size);
    buffer_append(&file, tail.data, tail.size);
    buffer_free(&tail);
    buffer_free(&state);
    if (damage == PATCHED_FILE) {
        patch(&file, input);
    }
    return file;
}

static bool restore_file(Node *node, const void *bytes, size_t size, Error *error)
{
    Checkpoint parts;
    return checkpoint_decode(bytes, size, &parts, error) &&
           node_restore(node, parts.state, parts.state_size, RESTORE_SAME_PROBLEM, error);
}

static bool restore(Node *node, Damage damage, const Buffer *checkpoint)
{
    /* A copy of the exact size, so that reading past its end is caught. */
    void *bytes = memory_clone(checkpoint->data, checkpoint->size, 1);
    Buffer before = {0};
    Buffer after = {0};
    Error error = {0};
    node_save(node, &before);
    bool ok = damage == RELOADED
                  ? node_restore(node, bytes, checkpoint->size, RESTORE_CHANGED_PROBLEM, &error)
                  : restore_file(node, bytes, checkpoint->size, &error);
    if (!ok) {
        require_reason(&error);
        node_save(node, &after);
        require(before.size == after.size && memcmp(before.data, after.data, after.size) == 0,
                "a refused checkpoint leaves the node as it was");
    }
    buffer_free(&before);
    buffer_free(&after);
    free(bytes);
    return ok;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    Input input = {data, size};
    Scene scene;
    scene_open(&scene, &input);
    scene_run_some(&scene, &input);
    size_t index = input_choice(&input, SCENE_NODES);
    Damage damage = (Damage)input_choice(&input, DAMAGE_KINDS);
    Buffer checkpoint = damaged_checkpoint(sim_node(scene.sim, index), damage, &input);
    Error error;
    require(sim_restart(scene.sim, index, NULL, RESTORE_SAME_PROBLEM, &error), error.text);
    if (restore(sim_node(scene.sim, index), damage, &checkpoint)) {
        scene_run(&scene, LAST_EVENTS);
        scene_check(&scene);
    }
    buffer_free(&checkpoint);
    scene_close(&scene);
    return 0;
}
