#include "slice/sharing.h"

#include "base/memory.h"
#include "base/random.h"
#include "base/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { SHAPE_TEXT_CAPACITY = 48, LISTED_NAMESAKES = 3 };
/* Before a variable's key: the key of its folded name, if that is another. */
enum { OPTIONAL_FOLDED_KEY = 16 };
/* Before the schedule: the mark of a kept tree. */
enum { OPTIONAL_TREE = 18 };
/* Of variables. Beyond it the field might overfill a message. */
enum { FOLDED_KEY_LIMIT = 500 * 1000 };
/* A hub lists only what a neighbour has listed, which costs it a link delay. That pays once its
 * full lists would take a megabyte, and be many times the size of its model. */
enum { HUB_LINKS = 8, HUB_OFFERS = 100 * 1000 };

const char *const SCHEDULE_NAMES[] = {"turns", "timer", NULL};

typedef struct {
    uint64_t key;
    size_t variable;
} Offer;

typedef struct {
    size_t *items;
    size_t count;
    size_t capacity;
} VariableList;

struct Greeting {
    Slice *slice;
    Links *links;
    Schedule schedule;
    uint64_t tree;
    VariableList offered; /* the public variables */
    Offer *by_key;        /* those, sorted */
    Offer *by_folded_key;
    bool *has_listed;       /* by link */
    bool *is_shared;        /* by variable; all false between two hellos */
    size_t *first_position; /* by variable, in the border being laid out */
};

uint64_t sharing_key(const Links *links, size_t link, const Variable *variable)
{
    const char *theirs = links->link[link].name;
    bool is_first = strcmp(links->name, theirs) < 0;
    uint64_t edge =
        hash_text(hash_text(0, is_first ? links->name : theirs), is_first ? theirs : links->name);
    return hash_text(edge, variable->name);
}

uint64_t sharing_hello_key(const char *name)
{
    return hash_text(0, name);
}

static uint64_t folded_key(const char *name)
{
    Spelling spelling = spelling_of(name);
    return sharing_hello_key(spelling.folded);
}

static void list_add(VariableList *list, size_t variable)
{
    list->items = memory_grow(list->items, &list->capacity, list->count + 1, sizeof(size_t));
    list->items[list->count++] = variable;
}

static int compare_variables(const void *a, const void *b)
{
    size_t first = *(const size_t *)a;
    size_t second = *(const size_t *)b;
    return (first > second) - (first < second);
}

/* Both lists as one, in the order of declaration. */
static VariableList list_merged(VariableList first, VariableList second)
{
    size_t count = first.count + second.count;
    VariableList list = {memory_new(count, sizeof(size_t)), count, count};
    for (size_t i = 0; i < count; i++) {
        list.items[i] = i < first.count ? first.items[i] : second.items[i - first.count];
    }
    qsort(list.items, count, sizeof(size_t), compare_variables);
    return list;
}

static int compare_offers(const void *a, const void *b)
{
    uint64_t first = ((const Offer *)a)->key;
    uint64_t second = ((const Offer *)b)->key;
    return (first > second) - (first < second);
}

static Offer *index_offers(const Greeting *greeting, uint64_t (*key_of)(const char *))
{
    Offer *offers = memory_new(greeting->offered.count, sizeof *offers);
    for (size_t i = 0; i < greeting->offered.count; i++) {
        size_t v = greeting->offered.items[i];
        offers[i] = (Offer){key_of(greeting->slice->model->variables[v].name), v};
    }
    qsort(offers, greeting->offered.count, sizeof *offers, compare_offers);
    return offers;
}

static Buffer *begin_hello(const Greeting *greeting, bool has_list, size_t count)
{
    Buffer *out = message_begin(greeting->links, MESSAGE_HELLO);
    if (greeting->tree != 0) {
        Buffer value = {0};
        wire_put_uint(&value, greeting->tree);
        wire_put_optional(out, OPTIONAL_TREE, &value);
        buffer_free(&value);
    }
    wire_put_uint(out, greeting->schedule);
    wire_put_flag(out, has_list);
    wire_put_uint(out, count);
    return out;
}

static void write_list(const Greeting *greeting, VariableList list)
{
    Buffer *out = begin_hello(greeting, true, list.count);
    Buffer value = {0};
    for (size_t i = 0; i < list.count; i++) {
        const Variable *variable = &greeting->slice->model->variables[list.items[i]];
        uint64_t key = sharing_hello_key(variable->name);
        uint64_t folded = list.count < FOLDED_KEY_LIMIT ? folded_key(variable->name) : key;
        if (folded != key) {
            buffer_clear(&value);
            wire_put_uint(&value, folded);
            wire_put_optional(out, OPTIONAL_FOLDED_KEY, &value);
        }
        wire_put_uint(out, key);
        wire_put_uint(out, variable->shape.rank);
        wire_put_uint(out, variable->shape.rows);
        wire_put_uint(out, variable->shape.columns);
    }
    buffer_free(&value);
}

static void send_list(Greeting *greeting, size_t link, VariableList list)
{
    write_list(greeting, list);
    link_send(greeting->links, link);
    greeting->has_listed[link] = true;
}

Greeting *greeting_new(Slice *slice, Links *links, Schedule schedule, uint64_t tree)
{
    if (links->count == 0) {
        return NULL;
    }
    const Model *model = slice->model;
    Greeting *greeting = memory_new(1, sizeof *greeting);
    *greeting = (Greeting){.slice = slice,
                           .links = links,
                           .schedule = schedule,
                           .tree = tree,
                           .has_listed = memory_new(links->count, sizeof(bool)),
                           .is_shared = memory_new(model->variable_count, sizeof(bool)),
                           .first_position = memory_new(model->variable_count, sizeof(size_t))};
    for (size_t v = 0; v < model->variable_count; v++) {
        if (!model->variables[v].is_private) {
            list_add(&greeting->offered, v);
        }
    }
    greeting->by_key = index_offers(greeting, sharing_hello_key);
    greeting->by_folded_key = index_offers(greeting, folded_key);
    bool is_hub = links->count >= HUB_LINKS && greeting->offered.count >= HUB_OFFERS / links->count;
    if (is_hub) {
        begin_hello(greeting, false, greeting->offered.count);
    } else {
        write_list(greeting, greeting->offered);
    }
    for (size_t link = 0; link < links->count; link++) {
        link_send(links, link);
        greeting->has_listed[link] = !is_hub;
    }
    return greeting;
}

void greeting_free(Greeting *greeting)
{
    if (greeting != NULL) {
        free(greeting->offered.items);
        free(greeting->by_key);
        free(greeting->by_folded_key);
        free(greeting->has_listed);
        free(greeting->is_shared);
        free(greeting->first_position);
        free(greeting);
    }
}

static const char *shape_text(Shape shape, char text[SHAPE_TEXT_CAPACITY])
{
    if (shape.rank == 0) {
        return "a scalar";
    }
    if (shape.rank == 1) {
        snprintf(text, SHAPE_TEXT_CAPACITY, "a vector of %zu", shape.rows);
    } else {
        snprintf(text, SHAPE_TEXT_CAPACITY, "a %zu by %zu matrix", shape.rows, shape.columns);
    }
    return text;
}

/* What a neighbour's list has in common with ours. */
typedef struct {
    VariableList matches; /* in the neighbour's order */
    Offer *unmatched;     /* the folded keys of its other variables */
    size_t unmatched_count;
    size_t unmatched_capacity;
    bool is_agreed;
} Matching;

static void note_unmatched(Matching *matching, uint64_t key)
{
    matching->unmatched = memory_grow(matching->unmatched, &matching->unmatched_capacity,
                                      matching->unmatched_count + 1, sizeof(Offer));
    matching->unmatched[matching->unmatched_count++] = (Offer){.key = key};
}

static void read_offer(Greeting *greeting, size_t link, Reader *message, Matching *matching)
{
    Links *links = greeting->links;
    Reader folded;
    bool is_folded = wire_find_optional(message, OPTIONAL_FOLDED_KEY, &folded);
    Offer theirs = {.key = wire_get_uint(message, UINT64_MAX)};
    Shape shape;
    shape.rank = (unsigned)wire_get_uint(message, 2);
    shape.rows = (size_t)wire_get_uint(message, UINT32_MAX);
    shape.columns = (size_t)wire_get_uint(message, UINT32_MAX);
    const Offer *ours =
        bsearch(&theirs, greeting->by_key, greeting->offered.count, sizeof(Offer), compare_offers);
    if (ours == NULL) {
        note_unmatched(matching, is_folded ? wire_get_uint(&folded, UINT64_MAX) : theirs.key);
        return;
    }
    if (!wire_require(message, !greeting->is_shared[ours->variable])) {
        return;
    }
    greeting->is_shared[ours->variable] = true;
    list_add(&matching->matches, ours->variable);
    const Variable *variable = &greeting->slice->model->variables[ours->variable];
    if (shape.rank != variable->shape.rank || shape.rows != variable->shape.rows ||
        shape.columns != variable->shape.columns) {
        char texts[2][SHAPE_TEXT_CAPACITY];
        matching->is_agreed = false;
        link_set_problem(links, link,
                         "variable %.80s is %s here but %s at %s; give it one shape, or make it "
                         "private",
                         variable->name, shape_text(variable->shape, texts[0]),
                         shape_text(shape, texts[1]), links->link[link].name);
    }
}

static size_t count_own_elements(const Slice *slice, const Border *border)
{
    size_t count = border->size;
    while (count > 0 && border->element[count - 1] >= model_own_size(slice->user)) {
        count--;
    }
    return count;
}

/* Each end lists the shared elements in its own order. Returns whether they have changed. */
static bool lay_out_border(const Greeting *greeting, Border *border, VariableList matches)
{
    const Slice *slice = greeting->slice;
    const Model *model = slice->model;
    size_t *first_position = greeting->first_position;
    size_t size = 0;
    free(border->variables);
    border->variables = list_merged(matches, (VariableList){0}).items;
    border->variable_count = matches.count;
    for (size_t i = 0; i < matches.count; i++) {
        first_position[border->variables[i]] = size;
        size += shape_size(model->variables[border->variables[i]].shape);
    }
    /* The totals' elements stay until their trees are known, since those seldom change. */
    size_t kept = border->size - count_own_elements(slice, border);
    uint32_t *element = memory_new(size + kept, sizeof *element);
    for (size_t k = 0; k < kept; k++) {
        element[size + k] = border->element[border->size - kept + k];
    }
    border->their_order = memory_resize(border->their_order, size, sizeof(uint32_t));
    for (size_t m = 0, theirs = 0; m < matches.count; m++) {
        const Variable *variable = &model->variables[matches.items[m]];
        for (size_t i = 0; i < shape_size(variable->shape); i++) {
            size_t position = first_position[matches.items[m]] + i;
            element[position] = (uint32_t)(variable->offset + i);
            border->their_order[theirs++] = (uint32_t)position;
        }
    }
    return border_set_elements(border, element, size + kept);
}

/* Our variables that the neighbour lists in another spelling only. */
static VariableList find_namesakes(const Greeting *greeting, Matching *matching)
{
    VariableList namesakes = {0};
    const Offer *begin = greeting->by_folded_key;
    size_t count = greeting->offered.count;
    if (matching->unmatched_count > 0) {
        qsort(matching->unmatched, matching->unmatched_count, sizeof(Offer), compare_offers);
    }
    for (size_t i = 0; i < matching->unmatched_count; i++) {
        const Offer *theirs = &matching->unmatched[i];
        const Offer *ours = bsearch(theirs, begin, count, sizeof(Offer), compare_offers);
        if (ours == NULL || (i > 0 && theirs[-1].key == theirs->key)) {
            continue;
        }
        while (ours > begin && ours[-1].key == theirs->key) {
            ours--;
        }
        for (; ours < begin + count && ours->key == theirs->key; ours++) {
            if (!greeting->is_shared[ours->variable]) {
                list_add(&namesakes, ours->variable);
            }
        }
    }
    return namesakes;
}

static void warn_of_namesakes(const Slice *slice, Links *links, size_t link, const bool *is_shared)
{
    const Border *border = &slice->borders[link];
    Buffer text = {0};
    size_t count = 0;
    for (size_t i = 0; i < border->namesake_count; i++) {
        size_t v = border->namesakes[i];
        if (!is_shared[v] && ++count <= LISTED_NAMESAKES) {
            buffer_format(&text, "%s`%.40s`", count > 1 ? ", " : "",
                          slice->model->variables[v].name);
        }
    }
    if (count > LISTED_NAMESAKES) {
        buffer_format(&text, " and %zu more", count - LISTED_NAMESAKES);
    }
    if (count > 0) {
        buffer_format(&text,
                      " %s shared with no neighbour, but %s has a name that differs only in case "
                      "or `_`; to share a variable, spell it alike, and otherwise make it private",
                      count > 1 ? "are" : "is", links->link[link].name);
    }
    link_set_warning(links, link, count > 0 ? text.data : "");
    buffer_free(&text);
}

void sharing_warn_of_namesakes(const Slice *slice, Links *links)
{
    const Model *model = slice->model;
    bool *is_shared = memory_new(model->variable_count, sizeof *is_shared);
    for (const Border *border = slice->borders; border < slice->borders + links->count; border++) {
        for (size_t i = 0; i < border->variable_count; i++) {
            if (border->variables[i] < model->variable_count) {
                is_shared[border->variables[i]] = true;
            }
        }
    }
    for (size_t link = 0; link < links->count; link++) {
        warn_of_namesakes(slice, links, link, is_shared);
    }
    free(is_shared);
}

/* Of two hubs, the one with fewer variables lists them, or else the first by name. */
static void hear_hub(Greeting *greeting, size_t link, uint64_t their_count)
{
    const Links *links = greeting->links;
    size_t count = greeting->offered.count;
    bool goes_first = count != their_count ? count < their_count
                                           : strcmp(links->name, links->link[link].name) < 0;
    if (goes_first && !greeting->has_listed[link]) {
        send_list(greeting, link, greeting->offered);
    }
}

/* A hub answers even a list that it refuses, and with the namesakes, so that both ends can tell. */
static Sharing hear_list(Greeting *greeting, size_t link, Schedule theirs, Matching *matching)
{
    Links *links = greeting->links;
    const char *name = links->link[link].name;
    VariableList namesakes = find_namesakes(greeting, matching);
    if (!greeting->has_listed[link]) {
        VariableList answer = list_merged(matching->matches, namesakes);
        send_list(greeting, link, answer);
        free(answer.items);
    }
    Sharing sharing = SHARING_REFUSED;
    if (theirs != greeting->schedule) {
        link_set_problem(links, link, "`schedule` is %s here but %s at %s; neighbours must agree",
                         SCHEDULE_NAMES[greeting->schedule], SCHEDULE_NAMES[theirs], name);
    } else if (matching->is_agreed) {
        Border *border = &greeting->slice->borders[link];
        sharing = lay_out_border(greeting, border, matching->matches) ? SHARING_CHANGED
                                                                      : SHARING_AS_BEFORE;
        free(border->namesakes);
        border->namesakes = list_merged(namesakes, (VariableList){0}).items;
        border->namesake_count = namesakes.count;
        notice(&links->notices, NOTICE_DEBUG, "met %s; %zu elements are shared", name,
               border->size);
    }
    free(namesakes.items);
    return sharing;
}

Sharing sharing_read_hello(Greeting *greeting, size_t link, Reader *hello)
{
    Reader tree;
    greeting->links->link[link].peer.offered_tree =
        wire_find_optional(hello, OPTIONAL_TREE, &tree) ? wire_get_uint(&tree, UINT64_MAX) : 0;
    Schedule theirs = (Schedule)wire_get_uint(hello, SCHEDULE_TIMER);
    bool has_list = wire_get_flag(hello);
    uint64_t count = wire_get_uint(hello, has_list ? hello->left : UINT64_MAX);
    Matching matching = {.is_agreed = true};
    for (uint64_t i = 0; has_list && i < count && hello->ok; i++) {
        read_offer(greeting, link, hello, &matching);
    }
    Sharing sharing = wire_finish(hello) ? SHARING_AWAITED : SHARING_REFUSED;
    if (sharing == SHARING_AWAITED && has_list) {
        sharing = hear_list(greeting, link, theirs, &matching);
    } else if (sharing == SHARING_AWAITED) {
        hear_hub(greeting, link, count);
    }
    for (size_t i = 0; i < matching.matches.count; i++) {
        greeting->is_shared[matching.matches.items[i]] = false;
    }
    free(matching.unmatched);
    free(matching.matches.items);
    return sharing;
}

/* Both ends list them alike: the sums and then the flows, each in the order of their names. */
Sharing sharing_add_totals(Slice *slice, size_t link)
{
    const Model *model = slice->model;
    Border *border = &slice->borders[link];
    size_t first = border->variable_count;
    border->variables =
        memory_resize(border->variables, first + 2 * model->total_count, sizeof(size_t));
    size_t own = count_own_elements(slice, border);
    size_t size = own;
    for (size_t k = 0; k < 2 * model->total_count; k++) {
        bool is_flow = k >= model->total_count;
        size_t t = is_flow ? k - model->total_count : k;
        if (branch_has_link(&slice->branches[t], link) &&
            (is_flow || slice->branches[t].shares_sum)) {
            border->variables[border->variable_count++] =
                is_flow ? flows_variable(slice->whole, t, link) : model->totals[t].variable;
            size += shape_size(model->totals[t].shape);
        }
    }
    uint32_t *element =
        memory_resize(memory_clone(border->element, own, sizeof *element), size, sizeof *element);
    border->their_order = memory_resize(border->their_order, size, sizeof(uint32_t));
    for (size_t i = first, k = own; i < border->variable_count; i++) {
        const Variable *variable = &model->variables[border->variables[i]];
        for (size_t j = 0; j < shape_size(variable->shape); j++, k++) {
            element[k] = (uint32_t)(variable->offset + j);
            border->their_order[k] = (uint32_t)k;
        }
    }
    return border_set_elements(border, element, size) ? SHARING_CHANGED : SHARING_AS_BEFORE;
}
