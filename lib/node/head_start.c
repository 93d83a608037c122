#include "node/head_start.h"

#include "agree/preparation.h"
#include "base/memory.h"
#include "node/methods.h"

#include <stdlib.h>

struct HeadStart {
    const Solve *solve;
    unsigned method;
    Rider rider;
};

/* A parent learns only the kind of thing that the last solve told it, and nothing once this node's
 * own file has ruled the method out. */
static void gather(void *context, Buffer *out)
{
    const HeadStart *self = context;
    const Solve *solve = self->solve;
    const MethodHeadStart *head_start = method_at(self->method)->head_start;
    unsigned wanted = solve->settings->method;
    if (head_start != NULL && (wanted == METHOD_AUTO || wanted == self->method) &&
        solve->iterate->warm_start == START_SOLVED &&
        solve->slice->model->size <= head_start->size_limit && preparation_anticipate(solve)) {
        head_start->report(solve, self->rider.reports, out);
    }
}

HeadStart *head_start_new(const Solve *solve, unsigned last_method)
{
    HeadStart *self = memory_new(1, sizeof *self);
    *self = (HeadStart){solve,
                        last_method,
                        {.gather = gather,
                         .context = self,
                         .reports = memory_new(solve->links->known, sizeof(Buffer))}};
    return self;
}

void head_start_free(HeadStart *head_start)
{
    if (head_start != NULL) {
        for (size_t link = 0; link < head_start->solve->links->known; link++) {
            buffer_free(&head_start->rider.reports[link]);
        }
        free(head_start->rider.reports);
        free(head_start);
    }
}

Rider *head_start_rider(HeadStart *head_start)
{
    return &head_start->rider;
}

void head_start_give(const HeadStart *head_start, unsigned method, void *run)
{
    if (head_start->rider.is_complete && method == head_start->method &&
        head_start->solve->network->terms_balance == 0) {
        method_at(method)->head_start->take(run, head_start->rider.reports);
    }
}
