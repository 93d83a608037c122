#include "node/state.h"

#include "agree/method.h"
#include "base/random.h"
#include "node/choice.h"
#include "node/methods.h"
#include "slice/alone.h"
#include "slice/spans.h"

#include <inttypes.h>
#include <string.h>

enum { STATE_VERSION = 2 }; /* version 1 ends before the solve's account */
enum { OPTIONAL_CHOICE_REASON = 1, OPTIONAL_READOUT, OPTIONAL_AGREEMENT, OPTIONAL_TREE };
enum { OPTIONAL_GIVEN = 8 };

/* Covers what a stored result depends on besides the model. */
static uint64_t circumstances(const Solve *solve)
{
    const Settings *settings = solve->settings;
    uint64_t hash = hash_number(hash_number(0, settings->tolerance), settings->time_limit);
    hash = hash_count(hash_count(hash, settings->max_wakeups), settings->method);
    hash = hash_count(hash_count(hash, settings->step), settings->schedule);
    hash = hash_count(hash_count(hash, settings->blocks), settings->safeguards);
    hash = hash_number(hash_number(hash_number(hash, settings->penalty), settings->beta),
                       settings->gamma);
    if (settings->deadline > 0) { /* states from before this key keep their hash */
        hash = hash_number(hash, settings->deadline);
    }
    for (size_t link = 0; link < solve->links->known; link++) {
        hash += hash_text(0, solve->links->link[link].name); /* in any order */
    }
    return hash;
}

static void put_counters(Buffer *out, const Counters *counters)
{
    wire_put_uint(out, counters->cycles);
    wire_put_uint(out, counters->newton_iterations);
    wire_put_uint(out, counters->wakeups);
    wire_put_uint(out, counters->messages);
    wire_put_uint(out, counters->bytes);
}

static Counters get_counters(Reader *reader)
{
    Counters counters;
    counters.cycles = wire_get_uint(reader, UINT64_MAX);
    counters.newton_iterations = wire_get_uint(reader, UINT64_MAX);
    counters.wakeups = wire_get_uint(reader, UINT64_MAX);
    counters.messages = wire_get_uint(reader, UINT64_MAX);
    counters.bytes = wire_get_uint(reader, UINT64_MAX);
    return counters;
}

static void put_result(Buffer *out, const Solve *solve, const StoredSolve *stored)
{
    const Snapshot *result = &solve->result->latest;
    verdict_put(out, &stored->verdict);
    wire_put_text(out, stored->finding.text);
    wire_put_number(out, result->objective);
    wire_put_number(out, result->violation);
    wire_put_number(out, result->disagreement);
    wire_put_number(out, result->stationarity);
    wire_put_number(out, stored->seconds);
    wire_put_uint(out, stored->network_size);
    put_counters(out, &solve->budget->counters);
}

static void put_choice_reason(Buffer *out, ChoiceReason reason)
{
    Buffer value = {0};
    wire_put_uint(&value, reason);
    wire_put_optional(out, OPTIONAL_CHOICE_REASON, &value);
    buffer_free(&value);
}

/* One that this release does not know reads as none. */
static ChoiceReason find_choice_reason(const Reader *reader)
{
    Reader value;
    return wire_find_optional(reader, OPTIONAL_CHOICE_REASON, &value)
               ? (ChoiceReason)wire_get_uint(&value, CHOICE_REASON_COUNT - 1)
               : CHOICE_NOT_MADE;
}

static void put_readout(Buffer *out, const Readout *readout)
{
    Buffer value = {0};
    if (readout->values != NULL) {
        readout_put(&value, readout);
        wire_put_optional(out, OPTIONAL_READOUT, &value);
    }
    buffer_free(&value);
}

/* The names of the variables whose given start no solve has used yet. */
static void put_given(Buffer *out, const Solve *solve)
{
    const Model *user = solve->slice->user;
    Buffer value = {0};
    for (size_t v = 0; v < user->variable_count; v++) {
        if (solve->iterate->is_given[v]) {
            wire_put_text(&value, user->variables[v].name);
        }
    }
    if (value.size > 0) {
        wire_put_optional(out, OPTIONAL_GIVEN, &value);
    }
    buffer_free(&value);
}

static void get_given(Reader names, const Solve *solve)
{
    const Model *user = solve->slice->user;
    while (names.ok && names.left > 0) {
        char name[VARIABLE_NAME_LIMIT + 1];
        wire_get_text(&names, name, sizeof name);
        for (size_t v = 0; v < user->variable_count; v++) {
            solve->iterate->is_given[v] |= strcmp(name, user->variables[v].name) == 0;
        }
    }
}

static void put_tree(Buffer *out, const KeptTree *tree)
{
    Buffer value = {0};
    if (tree->mark != 0) {
        kept_tree_put(&value, tree);
        wire_put_optional(out, OPTIONAL_TREE, &value);
    }
    buffer_free(&value);
}

static void put_account(Buffer *out, const Solve *solve, const StoredSolve *stored)
{
    put_given(out, solve);
    put_tree(out, &stored->tree);
    if (solve->slice->agreement.values != NULL) {
        Buffer value = {0};
        alone_put(&value, solve->slice);
        wire_put_optional(out, OPTIONAL_AGREEMENT, &value);
        buffer_free(&value);
    }
    identity_put(out, &stored->identity);
    wire_put_number(out, stored->seconds_spent);
    if (stored->has_result) {
        wire_put_uint(out, solve->result->latest.iteration);
        wire_put_flag(out, stored->is_point_agreed);
        put_choice_reason(out, stored->choice_reason);
        put_readout(out, &stored->readout);
        wire_put_uint(out, stored->untried);
    } else {
        put_counters(out, &solve->budget->counters);
    }
}

void state_save(const Solve *solve, void *const *memories, const StoredSolve *stored, Buffer *out)
{
    const Model *model = solve->slice->model;
    wire_put_uint(out, STATE_VERSION);
    wire_put_text(out, solve->links->name);
    wire_put_uint(out, solve->slice->user->fingerprint);
    wire_put_uint(out, circumstances(solve));
    wire_put_uint(out, stored->epoch);
    wire_put_uint(out, solve->iterate->warm_start);
    wire_put_uint(out, stored->method);
    spans_put(out, model, BY_VARIABLE, solve->result->latest.x);
    spans_put(out, model, BY_CONSTRAINT, solve->result->latest.multiplier);
    for (size_t method = 0; method < method_count(); method++) {
        if (memories[method] != NULL) {
            method_at(method)->memory->save(memories[method], out);
        }
    }
    wire_put_flag(out, stored->has_result);
    if (stored->has_result) {
        put_result(out, solve, stored);
    }
    put_account(out, solve, stored);
}

static void get_result(Reader *reader, const Solve *solve, StoredSolve *stored, bool applies)
{
    stored->verdict = verdict_get(reader);
    wire_get_text(reader, stored->finding.text, sizeof stored->finding.text);
    Snapshot result = {
        .x = solve->iterate->x, .multiplier = solve->iterate->multiplier, .is_measured = true};
    result.objective = wire_get_number(reader);
    result.violation = wire_get_number(reader);
    result.disagreement = wire_get_number(reader);
    result.stationarity = wire_get_number(reader);
    stored->seconds = wire_get_size(reader);
    stored->network_size = (size_t)wire_get_uint(reader, NETWORK_SIZE_LIMIT);
    Counters counters = get_counters(reader);
    /* What is known of a result of version 1, which has no account. */
    stored->seconds_spent = stored->seconds;
    stored->is_point_agreed = !verdict_is_unilateral(&stored->verdict);
    if (applies) {
        snapshot_copy(&solve->result->latest, &result, solve->slice->model);
        solve->budget->counters = counters;
    }
}

static void get_account(Reader *reader, const Solve *solve, StoredSolve *stored, bool has_result,
                        bool applies)
{
    stored->identity = identity_get(reader);
    stored->seconds_spent = wire_get_size(reader);
    uint64_t iteration = 0;
    Counters counters = solve->budget->counters;
    if (has_result) {
        iteration = wire_get_uint(reader, UINT64_MAX);
        stored->is_point_agreed = wire_get_flag(reader);
        stored->choice_reason = find_choice_reason(reader);
        Reader readout;
        if (applies && wire_find_optional(reader, OPTIONAL_READOUT, &readout)) {
            stored->readout = readout_get(&readout, solve->slice->user);
        }
        stored->untried = (unsigned)wire_get_uint(reader, method_count() - 1);
    } else {
        counters = get_counters(reader);
    }
    if (applies) {
        solve->result->latest.iteration = iteration;
        solve->budget->counters = counters;
    }
}

static void get_iterate(Reader *reader, const Model *model, Iterate *iterate)
{
    spans_get(reader, model, BY_VARIABLE, iterate->x);
    spans_get(reader, model, BY_CONSTRAINT, iterate->multiplier);
    for (size_t j = 0; iterate->x != NULL && j < model->size; j++) {
        iterate->x[j] = clamp(iterate->x[j], model->lower[j], model->upper[j]);
    }
    for (size_t r = 0; iterate->multiplier != NULL && r < model->row_count; r++) {
        iterate->multiplier[r] =
            larger(model->is_equality[r] ? -INFINITY : 0, iterate->multiplier[r]);
    }
}

/* What follows the header is read twice: to check it, and then to apply it. */
static bool load(Reader reader, const Solve *solve, void *const *memories, StoredSolve *stored,
                 uint64_t version, bool is_unchanged, bool applies)
{
    Iterate nowhere = {0};
    Iterate *iterate = applies ? solve->iterate : &nowhere;
    stored->epoch = wire_get_uint(&reader, EPOCH_LIMIT);
    wire_require(&reader, stored->epoch != 0);
    iterate->warm_start = (WarmStart)wire_get_uint(&reader, START_SOLVED);
    stored->method = choice_expected(
        &(Settings){.method = (unsigned)wire_get_uint(&reader, method_count() - 1)});
    get_iterate(&reader, solve->slice->model, iterate);
    for (size_t method = 0; method < method_count(); method++) {
        if (memories[method] != NULL) {
            method_at(method)->memory->load(memories[method], &reader, applies);
        }
    }
    bool has_result = wire_get_flag(&reader);
    stored->has_result = has_result && is_unchanged;
    if (has_result) {
        get_result(&reader, solve, stored, applies && is_unchanged);
    }
    Reader agreement;
    if (applies && wire_find_optional(&reader, OPTIONAL_AGREEMENT, &agreement)) {
        alone_get(&agreement, solve->slice);
    }
    Reader given;
    if (applies && wire_find_optional(&reader, OPTIONAL_GIVEN, &given)) {
        get_given(given, solve);
    }
    Reader tree;
    if (applies && wire_find_optional(&reader, OPTIONAL_TREE, &tree)) {
        stored->tree = kept_tree_get(tree);
    }
    if (version > 1) {
        get_account(&reader, solve, stored, has_result, applies && is_unchanged);
    }
    if (!is_unchanged) {
        stored->identity = (Identity){.is_revised = true};
        stored->seconds_spent = 0;
    }
    return wire_finish(&reader);
}

bool state_load(const Solve *solve, void *const *memories, Reader state, RestoreMode mode,
                StoredSolve *stored, Error *error)
{
    uint64_t version = wire_get_uint(&state, UINT64_MAX);
    if (state.ok && (version == 0 || version > STATE_VERSION)) {
        return error_set(error,
                         "it has format version %" PRIu64 ", and this program reads up to %d",
                         version, STATE_VERSION);
    }
    char name[NODE_NAME_LIMIT + 1];
    wire_get_text(&state, name, sizeof name);
    uint64_t fingerprint = wire_get_uint(&state, UINT64_MAX);
    bool is_same = mode == RESTORE_SAME_PROBLEM;
    bool is_unchanged = wire_get_uint(&state, UINT64_MAX) == circumstances(solve) && is_same;
    if (!load(state, solve, memories, stored, version, is_unchanged, false)) {
        return error_set(error, "it is damaged");
    }
    if (is_same && strcmp(name, solve->links->name) != 0) {
        return error_set(error, "it belongs to node %s", name);
    }
    if (is_same && fingerprint != solve->slice->user->fingerprint) {
        return error_set(error, "it belongs to another problem");
    }
    return load(state, solve, memories, stored, version, is_unchanged, true);
}
