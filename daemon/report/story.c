#include "report/story.h"

#include "base/memory.h"
#include "common/names.h"
#include "report/measures.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const size_t NO_ELEMENT = SIZE_MAX;

/* For one node, the story's element at each position; NO_ELEMENT where it is private. */
typedef struct {
    size_t elements[HISTORY_ELEMENT_LIMIT];
    size_t count;
} Offers;

static void copy_name(const Object *text, char name[NODE_NAME_LIMIT + 1])
{
    msgpack_object_str bytes = object_text(text);
    int size = bytes.size < NODE_NAME_LIMIT ? (int)bytes.size : NODE_NAME_LIMIT;
    snprintf(name, NODE_NAME_LIMIT + 1, "%.*s", size, bytes.ptr);
}

/* Returns how many neighbours the nodes list between them. */
static size_t count_mentions(const Account *account, size_t node_count)
{
    size_t count = 0;
    for (size_t i = 0; i < node_count; i++) {
        count += object_size(object_field(account->replies[i], "neighbours"));
    }
    return count;
}

static void add_nodes(Story *story, Names *names)
{
    const Object *results = object_field(story->account.result, "nodes");
    for (size_t i = 0; i < story->node_count; i++) {
        const msgpack_object_kv *entry = object_entry(results, i);
        StoryNode *node = &story->nodes[story->known_count++];
        copy_name(&entry->key, node->name);
        node->result = &entry->val;
        node->reply = story->account.replies[i];
        node->history = object_field(node->reply, "history");
        node->samples = object_field(node->history, "samples");
        names_put(names, node->name, i);
        story->last_cycle = fmax(story->last_cycle, field_number(story_last_sample(node), "cycle"));
    }
}

static size_t find_or_add_neighbour(Story *story, Names *names, const Object *name)
{
    size_t index = story->known_count;
    copy_name(name, story->nodes[index].name);
    if (!names_find(names, story->nodes[index].name, &index)) {
        names_put(names, story->nodes[index].name, story->known_count++);
    }
    return index;
}

static const char *trouble_of(const Object *link)
{
    static const LinkState BAD[] = {LINK_UNSEEN, LINK_SILENT, LINK_MISMATCH};
    for (size_t i = 0; i < sizeof BAD / sizeof BAD[0]; i++) {
        if (object_is(object_field(link, "state"), link_state_name(BAD[i]))) {
            return link_state_name(BAD[i]);
        }
    }
    return NULL;
}

/* A link that both of its ends list is added once. */
static void add_links(Story *story, Names *names, size_t node)
{
    const Object *neighbours = object_field(story->nodes[node].reply, "neighbours");
    const msgpack_object_kv *entry = NULL;
    for (size_t i = 0; (entry = object_entry(neighbours, i)) != NULL; i++) {
        size_t other = find_or_add_neighbour(story, names, &entry->key);
        const Object *back = object_field(object_field(story->nodes[other].reply, "neighbours"),
                                          story->nodes[node].name);
        if (back == NULL || node < other) {
            const char *trouble = trouble_of(&entry->val);
            story->links[story->link_count++] =
                (StoryLink){{node, other}, trouble != NULL ? trouble : trouble_of(back)};
        }
    }
}

static Offers add_elements(Story *story, Names *names, size_t node)
{
    const Object *listed = object_field(story->nodes[node].history, "elements");
    Offers offers = {0};
    for (size_t i = 0; i < object_size(listed) && i < HISTORY_ELEMENT_LIMIT; i++) {
        char name[2 * VARIABLE_NAME_LIMIT];
        size_t index = story->element_count;
        if (!names_find(names, field_text(object_item(listed, i), "name", name, sizeof name),
                        &index)) {
            story->elements[index] = (Element){.name = text_clone(name), .first_seen = index};
            names_put(names, story->elements[index].name, story->element_count++);
        }
        Element *element = &story->elements[index];
        element->holders = memory_grow(element->holders, &element->holder_capacity,
                                       element->holder_count + 1, sizeof(Holder));
        element->holders[element->holder_count++] = (Holder){node, i};
        bool is_private = field_flag(object_item(listed, i), "private");
        offers.elements[offers.count++] = is_private ? NO_ELEMENT : index;
    }
    return offers;
}

static void tie_elements(Story *story, const StoryLink *link, const Offers *offers)
{
    const Offers *ours = &offers[link->ends[0]];
    const Offers *theirs = &offers[link->ends[1]];
    for (size_t i = 0; i < ours->count; i++) {
        for (size_t j = 0; ours->elements[i] != NO_ELEMENT && j < theirs->count; j++) {
            if (ours->elements[i] == theirs->elements[j]) {
                Element *element = &story->elements[ours->elements[i]];
                double spread =
                    fabs(sample_value(story_last_sample(&story->nodes[link->ends[0]]), i) -
                         sample_value(story_last_sample(&story->nodes[link->ends[1]]), j));
                element->spread = worse(element->spread, spread);
                element->tie_count++;
            }
        }
    }
}

static int compare_elements(const void *a, const void *b)
{
    const Element *first = a;
    const Element *second = b;
    if (first->tie_count != second->tie_count) {
        return first->tie_count > second->tie_count ? -1 : 1;
    }
    return (first->first_seen > second->first_seen) - (first->first_seen < second->first_seen);
}

static void gather_elements(Story *story)
{
    story->elements = memory_new(story->node_count * HISTORY_ELEMENT_LIMIT, sizeof(Element));
    Offers *offers = memory_new(story->known_count, sizeof *offers);
    Names names = {0};
    for (size_t i = 0; i < story->node_count; i++) {
        offers[i] = add_elements(story, &names, i);
    }
    for (size_t i = 0; i < story->link_count; i++) {
        tie_elements(story, &story->links[i], offers);
    }
    qsort(story->elements, story->element_count, sizeof(Element), compare_elements);
    names_free(&names);
    free(offers);
}

Story story_from(const Account *account)
{
    size_t count = object_size(object_field(account->result, "nodes"));
    size_t mentions = count_mentions(account, count);
    Story story = {
        .account = *account,
        .nodes = memory_new(count + mentions, sizeof(StoryNode)),
        .node_count = count,
        .links = memory_new(mentions, sizeof(StoryLink)),
    };
    Names names = {0};
    add_nodes(&story, &names);
    for (size_t i = 0; i < count; i++) {
        add_links(&story, &names, i);
    }
    names_free(&names);
    gather_elements(&story);
    return story;
}

void story_free(Story *story)
{
    for (size_t i = 0; i < story->element_count; i++) {
        free(story->elements[i].name);
        free(story->elements[i].holders);
    }
    free(story->elements);
    free(story->links);
    free(story->nodes);
}
