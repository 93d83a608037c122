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
/* Of variables times links. Beyond it the field would burden a hub, or overfill a message. A hub
 * still reads its neighbours' fields, and warns of its own names. */
enum { FOLDED_KEY_LIMIT = 1000 * 1000 };

const char *const SCHEDULE_NAMES[] = {"turns", "timer", NULL};

typedef struct {
    uint64_t key;
    size_t variable;
} Offer;

static uint64_t name_key(const Links *links, size_t link, const char *name)
{
    const char *theirs = links->link[link].name;
    bool is_first = strcmp(links->name, theirs) < 0;
    uint64_t edge =
        hash_text(hash_text(0, is_first ? links->name : theirs), is_first ? theirs : links->name);
    return hash_text(edge, name);
}

uint64_t sharing_key(const Links *links, size_t link, const Variable *variable)
{
    return name_key(links, link, variable->name);
}

static void put_folded_key(const Links *links, size_t link, const Variable *variable, Buffer *out)
{
    Spelling spelling = spelling_of(variable->name);
    if (strcmp(spelling.folded, variable->name) != 0) {
        Buffer value = {0};
        wire_put_uint(&value, name_key(links, link, spelling.folded));
        wire_put_optional(out, OPTIONAL_FOLDED_KEY, &value);
        buffer_free(&value);
    }
}

void sharing_send_hellos(const Slice *slice, Links *links, Schedule schedule)
{
    const Model *model = slice->model;
    size_t count = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        count += !model->variables[v].is_private;
    }
    for (size_t link = 0; link < links->count; link++) {
        Buffer *out = message_begin(links, MESSAGE_HELLO);
        wire_put_uint(out, schedule);
        wire_put_uint(out, count);
        for (size_t v = 0; v < model->variable_count; v++) {
            const Variable *variable = &model->variables[v];
            if (!variable->is_private) {
                if (count * links->count < FOLDED_KEY_LIMIT) {
                    put_folded_key(links, link, variable, out);
                }
                wire_put_uint(out, sharing_key(links, link, variable));
                wire_put_uint(out, variable->shape.rank);
                wire_put_uint(out, variable->shape.rows);
                wire_put_uint(out, variable->shape.columns);
            }
        }
        link_send(links, link);
    }
}

static int compare_offers(const void *a, const void *b)
{
    uint64_t first = ((const Offer *)a)->key;
    uint64_t second = ((const Offer *)b)->key;
    return (first > second) - (first < second);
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

/* Our public variables, and which of them the neighbour offers too. */
typedef struct {
    Offer *offers; /* sorted by key */
    size_t offer_count;
    size_t *matches; /* variables, in the neighbour's order */
    size_t match_count;
    bool *is_shared;  /* by variable */
    Offer *unmatched; /* the folded keys of the neighbour's other variables */
    size_t unmatched_count;
    size_t unmatched_capacity;
    bool is_agreed;
} Matching;

static Matching matching_new(const Model *model, const Links *links, size_t link)
{
    Matching matching = {.offers = memory_new(model->variable_count, sizeof(Offer)),
                         .matches = memory_new(model->variable_count, sizeof(size_t)),
                         .is_shared = memory_new(model->variable_count, sizeof(bool)),
                         .is_agreed = true};
    for (size_t v = 0; v < model->variable_count; v++) {
        if (!model->variables[v].is_private) {
            matching.offers[matching.offer_count++] =
                (Offer){sharing_key(links, link, &model->variables[v]), v};
        }
    }
    qsort(matching.offers, matching.offer_count, sizeof(Offer), compare_offers);
    return matching;
}

static void note_unmatched(Matching *matching, uint64_t folded_key)
{
    matching->unmatched = memory_grow(matching->unmatched, &matching->unmatched_capacity,
                                      matching->unmatched_count + 1, sizeof(Offer));
    matching->unmatched[matching->unmatched_count++] = (Offer){.key = folded_key};
}

static void read_offer(const Model *model, Links *links, size_t link, Reader *message,
                       Matching *matching)
{
    Reader folded;
    bool is_folded = wire_find_optional(message, OPTIONAL_FOLDED_KEY, &folded);
    Offer theirs = {.key = wire_get_uint(message, UINT64_MAX)};
    Shape shape;
    shape.rank = (unsigned)wire_get_uint(message, 2);
    shape.rows = (size_t)wire_get_uint(message, UINT32_MAX);
    shape.columns = (size_t)wire_get_uint(message, UINT32_MAX);
    const Offer *ours =
        bsearch(&theirs, matching->offers, matching->offer_count, sizeof(Offer), compare_offers);
    if (ours == NULL) {
        note_unmatched(matching, is_folded ? wire_get_uint(&folded, UINT64_MAX) : theirs.key);
        return;
    }
    if (!wire_require(message, !matching->is_shared[ours->variable])) {
        return;
    }
    matching->is_shared[ours->variable] = true;
    matching->matches[matching->match_count++] = ours->variable;
    const Variable *variable = &model->variables[ours->variable];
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
static bool lay_out_border(const Slice *slice, Border *border, const Matching *matching)
{
    const Model *model = slice->model;
    size_t *first_position = memory_new(model->variable_count, sizeof(size_t));
    size_t size = 0;
    border->variables = memory_resize(border->variables, matching->match_count, sizeof(size_t));
    border->variable_count = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        if (matching->is_shared[v]) {
            border->variables[border->variable_count++] = v;
            first_position[v] = size;
            size += shape_size(model->variables[v].shape);
        }
    }
    /* The totals' elements stay until their trees are known, since those seldom change. */
    size_t kept = border->size - count_own_elements(slice, border);
    uint32_t *element = memory_new(size + kept, sizeof *element);
    for (size_t k = 0; k < kept; k++) {
        element[size + k] = border->element[border->size - kept + k];
    }
    border->their_order = memory_resize(border->their_order, size, sizeof(uint32_t));
    for (size_t m = 0, theirs = 0; m < matching->match_count; m++) {
        const Variable *variable = &model->variables[matching->matches[m]];
        for (size_t i = 0; i < shape_size(variable->shape); i++) {
            size_t position = first_position[matching->matches[m]] + i;
            element[position] = (uint32_t)(variable->offset + i);
            border->their_order[theirs++] = (uint32_t)position;
        }
    }
    free(first_position);
    return border_set_elements(border, element, size + kept);
}

static void find_namesakes(const Model *model, const Links *links, size_t link, Matching *matching,
                           Border *border)
{
    border->namesake_count = 0;
    if (matching->unmatched_count == 0) {
        return;
    }
    qsort(matching->unmatched, matching->unmatched_count, sizeof(Offer), compare_offers);
    for (size_t v = 0, capacity = 0; v < model->variable_count; v++) {
        if (model->variables[v].is_private || matching->is_shared[v]) {
            continue;
        }
        Spelling spelling = spelling_of(model->variables[v].name);
        Offer ours = {name_key(links, link, spelling.folded), v};
        if (bsearch(&ours, matching->unmatched, matching->unmatched_count, sizeof(Offer),
                    compare_offers) != NULL) {
            border->namesakes = memory_grow(border->namesakes, &capacity,
                                            border->namesake_count + 1, sizeof(size_t));
            border->namesakes[border->namesake_count++] = v;
        }
    }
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

Sharing sharing_read_hello(Slice *slice, Links *links, size_t link, Schedule schedule,
                           Reader *hello)
{
    const char *name = links->link[link].name;
    Schedule theirs = (Schedule)wire_get_uint(hello, SCHEDULE_TIMER);
    Matching matching = matching_new(slice->model, links, link);
    for (uint64_t left = wire_get_uint(hello, hello->left); left > 0 && hello->ok; left--) {
        read_offer(slice->model, links, link, hello, &matching);
    }
    Sharing sharing = SHARING_REFUSED;
    if (wire_finish(hello) && theirs != schedule) {
        link_set_problem(links, link, "`schedule` is %s here but %s at %s; neighbours must agree",
                         SCHEDULE_NAMES[schedule], SCHEDULE_NAMES[theirs], name);
    } else if (hello->ok && matching.is_agreed) {
        Border *border = &slice->borders[link];
        sharing = lay_out_border(slice, border, &matching) ? SHARING_CHANGED : SHARING_AS_BEFORE;
        find_namesakes(slice->model, links, link, &matching, border);
        notice(&links->notices, NOTICE_DEBUG, "met %s; %zu elements are shared", name,
               border->size);
    }
    free(matching.offers);
    free(matching.unmatched);
    free(matching.matches);
    free(matching.is_shared);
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
        size_t t = k % model->total_count;
        bool is_flow = k >= model->total_count;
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
