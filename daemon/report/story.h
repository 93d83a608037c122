/* A solve as the trace and the page tell it: the nodes' histories, side by side. Replies may come
 * from any version of the daemon, so nothing in them is trusted to be there. */
#ifndef ASYMM_REPORT_STORY_H
#define ASYMM_REPORT_STORY_H

#include "common/record.h"
#include "report/history.h"

typedef struct {
    const char *title;
    const char *source; /* how the solve was run or observed */
    double seconds;
    const Object *result;         /* of the network, with `nodes` */
    const Object *const *replies; /* to `history`, in the order of `nodes`; any may be NULL */
    const Object *prices;         /* a network's result that has them, or NULL */
} Account;

typedef struct {
    char name[NODE_NAME_LIMIT + 1];
    const Object *result; /* NULL for a neighbour that the account does not cover */
    const Object *reply;
    const Object *history;
    const Object *samples;
} StoryNode;

typedef struct {
    size_t ends[2];
    const char *trouble; /* the link's state, if it is a bad one; else NULL */
} StoryLink;

typedef struct {
    size_t node;
    size_t position; /* in its samples' `values` */
} Holder;

/* An element of a variable, such as x[2], with all the nodes that have one of that name. */
typedef struct {
    char *name;
    size_t first_seen;
    Holder *holders;
    size_t holder_count;
    size_t holder_capacity;
    size_t tie_count; /* links over which it is shared */
    double spread;    /* the largest difference over those links, in the last samples */
} Element;

typedef struct {
    Account account;
    StoryNode *nodes; /* those of the account, then the neighbours beyond it */
    size_t node_count;
    size_t known_count; /* with those neighbours */
    StoryLink *links;
    size_t link_count;
    Element *elements; /* the most widely shared first */
    size_t element_count;
    double last_cycle;
} Story;

/* Borrows all that the account points to. */
Story story_from(const Account *account);
void story_free(Story *story);

static inline const Object *story_last_sample(const StoryNode *node)
{
    size_t count = object_size(node->samples);
    return count > 0 ? object_item(node->samples, count - 1) : NULL;
}

static inline double sample_value(const Object *sample, size_t position)
{
    return object_number(object_item(object_field(sample, "values"), position));
}

#endif
