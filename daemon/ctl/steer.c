/* asymmctl reload, pause, resume and stop */
#include "ctl/change.h"
#include "ctl/command.h"

static ExitStatus request_reload(Query *query)
{
    return change_request(query, &(Change){"reload", NULL, "reloaded", AWAIT_SPREAD});
}

static ExitStatus run_reload(const Options *options)
{
    return query_run_at(options->operand, options, request_reload, request_reload);
}

const Command COMMAND_RELOAD = {
    .name = "reload",
    .operand = "[PATH]",
    .summary = "read the file again, and solve from the last point",
    .description =
        "Make a node read its file and data again. The network solves again from where it\n"
        "is. Values from `set` give way to the file's. A bad file is refused, and the old\n"
        "problem goes on. For a cluster's folder, reload each node.",
    .options = QUERY_OPTIONS,
    .run = run_reload,
};

static ExitStatus request_pause(Query *query)
{
    return change_request(query, &(Change){"pause", NULL, "paused", AWAIT_REPLY});
}

static ExitStatus run_pause(const Options *options)
{
    return query_run_at(options->operand, options, request_pause, request_pause);
}

const Command COMMAND_PAUSE = {
    .name = "pause",
    .operand = "[PATH]",
    .summary = "hold the solve",
    .description =
        "Make a node, or each in a cluster's folder, take no steps until `resume`. It stays\n"
        "in touch with its neighbours, and the network waits for it.",
    .options = QUERY_OPTIONS,
    .run = run_pause,
};

static ExitStatus request_resume(Query *query)
{
    return change_request(query, &(Change){"resume", NULL, "resumed", AWAIT_REPLY});
}

static ExitStatus run_resume(const Options *options)
{
    return query_run_at(options->operand, options, request_resume, request_resume);
}

const Command COMMAND_RESUME = {
    .name = "resume",
    .operand = "[PATH]",
    .summary = "go on after `pause`",
    .description = "Let a paused node, or each in a cluster's folder, go on.",
    .options = QUERY_OPTIONS,
    .run = run_resume,
};

static ExitStatus request_stop(Query *query)
{
    return change_request(query, &(Change){"stop", NULL, "stopped", AWAIT_EXIT});
}

static ExitStatus run_stop(const Options *options)
{
    return query_run_at(options->operand, options, request_stop, request_stop);
}

const Command COMMAND_STOP = {
    .name = "stop",
    .operand = "[PATH]",
    .summary = "save the state and end the daemon",
    .description =
        "End a node's daemon, or each in a cluster's folder, as SIGTERM does. With `state`,\n"
        "it saves its point first. Its neighbours wait for it to return.",
    .options = QUERY_OPTIONS,
    .run = run_stop,
};
