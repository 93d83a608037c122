/* What a node keeps across a restart. docs/protocol.md has the format. */
#include "base/memory.h"
#include "base/random.h"
#include "node/internal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { STATE_VERSION = 1 };

static uint64_t hash_count(uint64_t seed, uint64_t count)
{
    Random mixer = {seed + count};
    return random_next(&mixer);
}

static uint64_t hash_number(uint64_t seed, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    return hash_count(seed, bits);
}

/* Covers what a stored result depends on besides the model. */
static uint64_t circumstances(const Node *node)
{
    const Settings *settings = &node->settings;
    uint64_t hash = hash_number(hash_number(0, settings->tolerance), settings->time_limit);
    hash = hash_count(hash_count(hash, settings->max_wakeups), settings->method);
    hash = hash_count(hash_count(hash, settings->step), settings->schedule);
    hash = hash_count(hash_count(hash, settings->blocks), settings->safeguards);
    hash = hash_number(hash_number(hash_number(hash, settings->penalty), settings->beta),
                       settings->gamma);
    for (size_t link = 0; link < node->link_count; link++) {
        hash += hash_text(0, node->links[link].name); /* in any order */
    }
    return hash;
}

/* A run of x or of the rows, known by a key that survives changes elsewhere in the problem. */
typedef struct {
    uint64_t key;
    size_t offset;
    size_t size;
} Span;

static Span variable_span(const Model *model, size_t index)
{
    const Variable *variable = &model->variables[index];
    return (Span){hash_text(variable->shape.columns, variable->name), variable->offset,
                  shape_size(variable->shape)};
}

static Span constraint_span(const Model *model, size_t index)
{
    const Constraint *constraint = &model->constraints[index];
    return (Span){hash_text(0, constraint->text), constraint->offset,
                  constraint->comparisons * shape_size(constraint->shape)};
}

typedef Span (*SpanAt)(const Model *model, size_t index);

static void put_spans(Buffer *out, const Model *model, SpanAt span_at, size_t count,
                      const double *values)
{
    wire_put_uint(out, count);
    for (size_t i = 0; i < count; i++) {
        Span span = span_at(model, i);
        wire_put_uint(out, span.key);
        wire_put_numbers(out, &values[span.offset], span.size);
    }
}

/* Edges list elements by their place in x, so they fit only while the variables are the same. */
static uint64_t variable_layout(const Model *model)
{
    uint64_t hash = 0;
    for (size_t v = 0; v < model->variable_count; v++) {
        Span span = variable_span(model, v);
        hash = hash_count(hash_count(hash, span.key), span.size);
    }
    return hash;
}

/* Its elements are written as runs of consecutive ones. */
static void put_edge(Buffer *out, const Edge *edge)
{
    wire_put_numbers(out, edge->multiplier, edge->size);
    wire_put_numbers(out, edge->penalty, edge->size);
    for (size_t k = 0; k < edge->size;) {
        size_t first = k++;
        while (k < edge->size && edge->element[k] == edge->element[k - 1] + 1) {
            k++;
        }
        wire_put_uint(out, edge->element[first]);
        wire_put_uint(out, k - first);
    }
}

static void put_result(Buffer *out, const Node *node)
{
    const Counters *counters = &node->counters;
    verdict_put(out, &node->ending.verdict);
    wire_put_text(out, node->finding.text);
    wire_put_number(out, node->latest.objective);
    wire_put_number(out, node->latest.violation);
    wire_put_number(out, node->latest.disagreement);
    wire_put_number(out, node->latest.stationarity);
    wire_put_number(out, node_report(node, node->now).seconds);
    wire_put_uint(out, node->plan.size);
    wire_put_uint(out, counters->cycles);
    wire_put_uint(out, counters->newton_iterations);
    wire_put_uint(out, counters->wakeups);
    wire_put_uint(out, counters->messages);
    wire_put_uint(out, counters->bytes);
}

void node_save(const Node *node, Buffer *state)
{
    const Model *model = node->model;
    wire_put_uint(state, STATE_VERSION);
    wire_put_text(state, node->name);
    wire_put_uint(state, model->fingerprint);
    wire_put_uint(state, circumstances(node));
    wire_put_uint(state, node->epoch);
    wire_put_uint(state, node->warmth);
    wire_put_uint(state, node->method);
    put_spans(state, model, variable_span, model->variable_count, node->latest.x);
    put_spans(state, model, constraint_span, model->constraint_count, node->latest.multiplier);
    put_spans(state, model, constraint_span, model->constraint_count, node->penalty);
    wire_put_uint(state, variable_layout(model));
    wire_put_uint(state, node->link_count);
    for (size_t link = 0; link < node->link_count; link++) {
        wire_put_text(state, node->links[link].name);
        put_edge(state, &node->edges[link]);
    }
    wire_put_flag(state, node->phase == PHASE_DONE);
    if (node->phase == PHASE_DONE) {
        put_result(state, node);
    }
}

/* A state is read twice: to check it, with `writes` false, and then to apply it. */
typedef struct {
    Reader reader;
    Node *node;
    bool writes;
    uint64_t fingerprint;
    uint64_t circumstances;
    char name[NODE_NAME_LIMIT + 1];
} Loading;

static int compare_spans(const void *a, const void *b)
{
    uint64_t first = ((const Span *)a)->key;
    uint64_t second = ((const Span *)b)->key;
    return (first > second) - (first < second);
}

static void get_spans(Loading *loading, SpanAt span_at, size_t count, double *values)
{
    Reader *reader = &loading->reader;
    Span *sorted = memory_new(count, sizeof *sorted);
    for (size_t i = 0; i < count; i++) {
        sorted[i] = span_at(loading->node->model, i);
    }
    qsort(sorted, count, sizeof *sorted, compare_spans);
    uint64_t stored = wire_get_uint(reader, reader->left);
    for (size_t i = 0; i < stored && reader->ok; i++) {
        Span wanted = {.key = wire_get_uint(reader, UINT64_MAX)};
        Numbers numbers = wire_get_numbers(reader);
        /* The same place first, because two constraints may have one text. */
        Span same = i < count ? span_at(loading->node->model, i) : (Span){~wanted.key, 0, 0};
        const Span *span = same.key == wanted.key
                               ? &same
                               : bsearch(&wanted, sorted, count, sizeof *sorted, compare_spans);
        bool fits = loading->writes && span != NULL && span->size == numbers.count;
        for (size_t k = 0; fits && k < numbers.count; k++) {
            values[span->offset + k] = numbers_at(numbers, k);
        }
    }
    free(sorted);
}

/* `edge` is NULL if the stored one is of no use. */
static void get_edge(Loading *loading, Edge *edge)
{
    Reader *reader = &loading->reader;
    Numbers multipliers = wire_get_numbers(reader);
    Numbers penalties = wire_get_numbers(reader);
    size_t size = wire_require(reader, multipliers.count == penalties.count) ? penalties.count : 0;
    size_t limit = edge != NULL ? loading->node->model->size : UINT32_MAX;
    uint32_t *element = memory_new(size, sizeof *element);
    for (size_t k = 0; k < size && reader->ok;) {
        size_t first = (size_t)wire_get_uint(reader, limit);
        size_t count = (size_t)wire_get_uint(reader, size - k);
        wire_require(reader, count > 0 && count <= limit - first);
        for (size_t i = 0; i < count; i++) {
            element[k++] = (uint32_t)(first + i);
        }
    }
    if (edge == NULL || !loading->writes) {
        free(element);
        return;
    }
    edge_free(edge);
    *edge = edge_new(element, size);
    for (size_t k = 0; k < size; k++) {
        edge->multiplier[k] = numbers_at(multipliers, k);
        edge->penalty[k] = larger(0, numbers_at(penalties, k));
    }
}

static void get_edges(Loading *loading)
{
    Reader *reader = &loading->reader;
    Node *node = loading->node;
    bool fits = wire_get_uint(reader, UINT64_MAX) == variable_layout(node->model);
    for (uint64_t left = wire_get_uint(reader, reader->left); left > 0 && reader->ok; left--) {
        char name[NODE_NAME_LIMIT + 1];
        wire_get_text(reader, name, sizeof name);
        Edge *edge = NULL;
        for (size_t link = 0; fits && link < node->link_count; link++) {
            edge = strcmp(name, node->links[link].name) == 0 ? &node->edges[link] : edge;
        }
        get_edge(loading, edge);
    }
}

static void get_result(Loading *loading, bool stands)
{
    Reader *reader = &loading->reader;
    Node *node = loading->node;
    Verdict verdict = verdict_get(reader);
    Error finding;
    wire_get_text(reader, finding.text, sizeof finding.text);
    Snapshot result = {.x = node->x, .multiplier = node->multiplier, .is_measured = true};
    result.objective = wire_get_number(reader);
    result.violation = wire_get_number(reader);
    result.disagreement = wire_get_number(reader);
    result.stationarity = wire_get_number(reader);
    double seconds = wire_get_size(reader);
    size_t network_size = (size_t)wire_get_uint(reader, NETWORK_SIZE_LIMIT);
    Counters counters;
    counters.cycles = wire_get_uint(reader, UINT64_MAX);
    counters.newton_iterations = wire_get_uint(reader, UINT64_MAX);
    counters.wakeups = wire_get_uint(reader, UINT64_MAX);
    counters.messages = wire_get_uint(reader, UINT64_MAX);
    counters.bytes = wire_get_uint(reader, UINT64_MAX);
    if (!loading->writes || !stands) {
        return;
    }
    for (size_t link = 0; link < node->link_count; link++) {
        channel_free(&node->links[link].channel);
    }
    snapshot_copy(&node->latest, &result, node->model);
    node->finding = finding;
    node->counters = counters;
    node->plan = (Plan){.size = network_size, .diameter = verdict.diameter};
    node->met_at = node->now - seconds;
    node->result_is_restored = true;
    ending_enter(node, &verdict, true);
}

static void keep_in_range(Node *node)
{
    const Model *model = node->model;
    for (size_t j = 0; j < model->size; j++) {
        node->x[j] = clamp(node->x[j], model->lower[j], model->upper[j]);
    }
    for (size_t r = 0; r < model->row_count; r++) {
        node->penalty[r] = larger(0, node->penalty[r]);
        node->multiplier[r] = larger(model->is_equality[r] ? -INFINITY : 0, node->multiplier[r]);
    }
}

static bool load(Loading *loading, RestoreMode mode)
{
    Reader *reader = &loading->reader;
    Node *node = loading->node;
    const Model *model = node->model;
    wire_get_text(reader, loading->name, sizeof loading->name);
    loading->fingerprint = wire_get_uint(reader, UINT64_MAX);
    loading->circumstances = wire_get_uint(reader, UINT64_MAX);
    uint64_t epoch = wire_get_uint(reader, EPOCH_LIMIT);
    Warmth warmth = (Warmth)wire_get_uint(reader, WARMTH_SOLVED);
    Method method =
        wire_get_uint(reader, METHOD_ASYMM) == METHOD_JOINT ? METHOD_JOINT : METHOD_ASYMM;
    get_spans(loading, variable_span, model->variable_count, node->x);
    get_spans(loading, constraint_span, model->constraint_count, node->multiplier);
    get_spans(loading, constraint_span, model->constraint_count, node->penalty);
    get_edges(loading);
    bool has_result = wire_get_flag(reader);
    bool stands =
        has_result && mode == RESTORE_SAME_PROBLEM && loading->circumstances == circumstances(node);
    if (loading->writes) {
        keep_in_range(node);
        node->epoch = epoch;
        node->warmth = warmth;
        node->method = method;
    }
    if (has_result) {
        get_result(loading, stands);
    }
    if (loading->writes && !stands) {
        node_begin_epoch(node, epoch + 1);
    }
    return wire_finish(reader);
}

bool node_restore(Node *node, const void *state, size_t size, RestoreMode mode, Error *error)
{
    Reader reader = wire_reader(state, size);
    uint64_t version = wire_get_uint(&reader, UINT64_MAX);
    if (reader.ok && version != STATE_VERSION) {
        return error_set(error, "it has format version %" PRIu64 ", and this program reads %d",
                         version, STATE_VERSION);
    }
    Loading loading = {.reader = reader, .node = node};
    if (!load(&loading, mode)) {
        return error_set(error, "it is damaged");
    }
    if (mode == RESTORE_SAME_PROBLEM && strcmp(loading.name, node->name) != 0) {
        return error_set(error, "it belongs to node %s", loading.name);
    }
    if (mode == RESTORE_SAME_PROBLEM && loading.fingerprint != node->model->fingerprint) {
        return error_set(error, "it belongs to another problem");
    }
    loading = (Loading){.reader = reader, .node = node, .writes = true};
    return load(&loading, mode);
}
