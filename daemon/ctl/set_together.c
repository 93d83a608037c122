#include "ctl/set_together.h"

#include "base/vector.h"
#include "ctl/change.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { DECIDER = 0, ID_BITS = 53 }; /* any reader of JSON keeps an id of this size */

/* Without --timeout: so long the network stands still if this process dies. */
static const double DECISION_SECONDS = 10;
static const double LONGEST_DECISION_SECONDS = 3600; /* that a node accepts */
/* Without --timeout: the decider may first let the solve of an earlier `set` end. */
static const double REPLY_SECONDS = 70;

typedef struct {
    Query *query;
    Round round;
    Record terms; /* `change`, `nodes` and `seconds` */
} Caller;

static bool draw_terms(Caller *caller)
{
    uint64_t random = 0;
    if (getentropy(&random, sizeof random) != 0) {
        return error_set(&caller->query->error, "cannot get random numbers: %s", strerror(errno));
    }
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_count(&writer, "change", random >> (64 - ID_BITS) | 1);
    writer_number(&writer, "seconds",
                  lesser(options_timeout_or(caller->query->options, DECISION_SECONDS),
                         LONGEST_DECISION_SECONDS));
    writer_open_list(&writer, "nodes");
    for (size_t i = 0; i < caller->round.count; i++) {
        char name[NODE_NAME_LIMIT + 1];
        writer_text(&writer, NULL, field_text(caller->round.data[i], "node", name, sizeof name));
    }
    writer_close(&writer);
    writer_close(&writer);
    caller->terms = record_from(&writer);
    return true;
}

static bool prepare(Caller *caller, size_t node, const Record *fields)
{
    const Object *terms = record_root(&caller->terms);
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    for (size_t i = 0; i < object_size(terms); i++) {
        writer_entry(&writer, object_entry(terms, i));
    }
    for (size_t i = 0; i < object_size(record_root(fields)); i++) {
        writer_entry(&writer, object_entry(record_root(fields), i));
    }
    writer_close(&writer);
    Record request = record_from(&writer);
    double timeout = node == DECIDER ? options_timeout_or(caller->query->options, REPLY_SECONDS)
                                     : field_number(terms, "seconds");
    bool ok = round_ask_one(&caller->round, caller->query, node, "prepare", record_root(&request),
                            timeout);
    record_free(&request);
    return ok;
}

static bool tell(Caller *caller, size_t node, const char *request, double timeout)
{
    return round_ask_one(&caller->round, caller->query, node, request, record_root(&caller->terms),
                         timeout);
}

/* The nodes would find out for themselves, only later. The query's error says why. */
static ExitStatus cancel(Caller *caller, size_t prepared, ExitStatus status)
{
    Error cause = caller->query->error;
    for (size_t i = 0; i < prepared; i++) {
        tell(caller, i, "cancel", query_timeout(caller->query->options));
    }
    error_wrap(&cause, "no node was changed");
    return program_fail(status, &cause, caller->query->options->json);
}

static ExitStatus commit(Caller *caller)
{
    Query *query = caller->query;
    Round *round = &caller->round;
    const char *decider = query->targets.names[DECIDER];
    double timeout = options_timeout_or(query->options, REPLY_SECONDS);
    tell(caller, DECIDER, "commit", timeout);
    const Object *fate = object_field(round->data[DECIDER], "fate");
    if (object_is(fate, "cancelled")) {
        error_set(&query->error,
                  "%s restarted, or gave up before all were ready; try again, with a longer "
                  "--timeout",
                  decider);
        return cancel(caller, round->count, EXIT_NO_ANSWER);
    }
    if (!object_is(fate, "committed")) {
        error_set(&query->error,
                  "%s has not told its decision; once it runs and can write to its disk, all the "
                  "nodes change or none does, and `asymmctl status` of any shows which",
                  decider);
        return program_fail(EXIT_NO_ANSWER, &query->error, query->options->json);
    }
    for (size_t i = DECIDER + 1; i < round->count; i++) {
        if (!tell(caller, i, "commit", field_number(record_root(&caller->terms), "seconds"))) {
            fprintf(stderr, "asymmctl: the change stands, and %s takes it up when it is back\n",
                    query->targets.names[i]);
        }
    }
    change_conclude(query, &(Change){.done = "set", .awaits = AWAIT_SPREAD}, round);
    return EXIT_DONE;
}

/* One after another in the folder's order, so that no two callers can wait for each other. */
static ExitStatus transact(Caller *caller, const Record *fields)
{
    if (!round_is_whole(&caller->round)) {
        return cancel(caller, 0, round_outcome(&caller->round, caller->query));
    }
    if (!draw_terms(caller)) {
        return cancel(caller, 0, EXIT_BAD_INPUT);
    }
    for (size_t i = 0; i < caller->round.count; i++) {
        if (!prepare(caller, i, &fields[i])) {
            return cancel(caller, i, round_outcome(&caller->round, caller->query));
        }
    }
    return commit(caller);
}

ExitStatus set_together(Query *query, const Record *fields)
{
    Caller caller = {.query = query,
                     .round = round_ask(query, "status", query_timeout(query->options))};
    ExitStatus status = transact(&caller, fields);
    record_free(&caller.terms);
    round_free(&caller.round);
    return status;
}
