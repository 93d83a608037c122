#include "server/actions.h"

static size_t position_of(const ActionQueue *queue, ActionKind kind)
{
    size_t i = 0;
    while (i < queue->count && queue->items[i].kind != kind) {
        i++;
    }
    return i;
}

void actions_push(ActionQueue *queue, const Action *action)
{
    size_t i = position_of(queue, action->kind);
    if (i == queue->count) {
        queue->items[queue->count++] = *action;
    } else if (action->kind != ACTION_ABORT) {
        queue->items[i] = *action;
    }
}

const Action *actions_find(const ActionQueue *queue, ActionKind kind)
{
    size_t i = position_of(queue, kind);
    return i < queue->count ? &queue->items[i] : NULL;
}
