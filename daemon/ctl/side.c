#include "ctl/side.h"

#include "base/memory.h"
#include "common/names.h"
#include "common/report.h"

#include <stdlib.h>

typedef struct {
    const Object *const *statuses;
    Names positions;
    size_t *sides; /* by node: 1 + the node from which it was reached; 0 if it was not */
    size_t *queue;
} Search;

static bool has_gaps(const Object *status)
{
    return status_is_final(report_status(status)) &&
           object_size(object_field(status, "missing")) > 0;
}

/* Follows the links that the solve used. Returns the number of nodes. */
static size_t explore(Search *search, size_t first)
{
    size_t size = 0;
    search->queue[size++] = first;
    search->sides[first] = first + 1;
    for (size_t next = 0; next < size; next++) {
        const Object *status = search->statuses[search->queue[next]];
        const Object *links = has_gaps(status) ? object_field(status, "neighbours") : NULL;
        for (size_t i = 0; object_entry(links, i) != NULL; i++) {
            const msgpack_object_kv *link = object_entry(links, i);
            Buffer name = {0};
            buffer_append(&name, object_text(&link->key).ptr, object_text(&link->key).size);
            size_t node = 0;
            if (!object_is(object_field(&link->val, "state"), link_state_name(LINK_LEFT_OUT)) &&
                names_find(&search->positions, name.data, &node) && search->sides[node] == 0) {
                search->sides[node] = first + 1;
                search->queue[size++] = node;
            }
            buffer_free(&name);
        }
    }
    return size;
}

bool side_find_apart(const Object *const *statuses, size_t count, bool *is_apart)
{
    Search search = {.statuses = statuses,
                     .sides = memory_new(count, sizeof(size_t)),
                     .queue = memory_new(count, sizeof(size_t))};
    char(*names)[NODE_NAME_LIMIT + 1] = memory_new(count, sizeof *names);
    for (size_t i = 0; i < count; i++) {
        names_put(&search.positions, field_text(statuses[i], "node", names[i], sizeof *names), i);
    }
    size_t largest = 0;
    size_t chosen = 0;
    for (size_t i = 0; i < count; i++) {
        size_t size = search.sides[i] == 0 && has_gaps(statuses[i]) ? explore(&search, i) : 0;
        if (size > largest) {
            largest = size;
            chosen = i + 1;
        }
    }
    for (size_t i = 0; i < count; i++) {
        is_apart[i] = chosen != 0 && search.sides[i] != chosen;
    }
    names_free(&search.positions);
    free(names);
    free(search.sides);
    free(search.queue);
    return chosen != 0;
}
