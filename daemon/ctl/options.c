#include "ctl/options.h"

#include "base/memory.h"
#include "base/suggest.h"
#include "load/endpoint.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DEFAULT_BASE_PORT = 7401, FIRST_LONG_CODE = 256 };

static const double LONGEST_DELAY_MS = 3.6e6;

typedef struct {
    OptionFlag flag;
    char letter; /* 0 if it has no short form */
    const char *name;
    const char *placeholder; /* NULL if it takes no value */
    const char *expected;    /* what a valid value is */
    const char *help;
} Option;

static const Option TABLE[] = {
    {OPTION_CONFIG, 'c', "config", "NODE.yaml", "a file", "ask the node that this file describes"},
    {OPTION_CONTROL, 0, "control", "ENDPOINT", "an endpoint",
     "ask the node at ipc://PATH or tcp://HOST:PORT"},
    {OPTION_KEY_FILE, 0, "key-file", "FILE", "a file",
     "your secret key, for a node with `control_keys`"},
    {OPTION_NODE_KEY, 0, "node-key", "KEY", "a public key", "that node's public key"},
    {OPTION_OUT, 'o', "out", "DIR", "a folder", "the folder to write to (required)"},
    {OPTION_BASE_PORT, 0, "base-port", "PORT", "a port from 1 to 65535",
     "the first node's port (default 7401)"},
    {OPTION_SEED, 0, "seed", "N", "a whole number, 0 or more",
     "decides delays, losses and timers (default 1)"},
    {OPTION_DELAY, 0, "delay", "MS|MIN,MAX", "milliseconds up to an hour, such as 20 or 5,50",
     "milliseconds that a message takes (default 0.05,0.15)"},
    {OPTION_LOSS, 0, "loss", "P", "a probability from 0 to below 1",
     "the probability that a message is lost"},
    {OPTION_DUPLICATE, 0, "duplicate", "P", "a probability from 0 to 1",
     "the probability that a message comes twice"},
    {OPTION_STEP, 0, "step", "MS", "milliseconds up to an hour",
     "milliseconds that a wake-up takes (default 0.02)"},
    {OPTION_SLOW, 0, "slow", "NODE", "a node's name",
     "this node's wake-ups take ten times as long"},
    {OPTION_SET, 0, "set", "solver.KEY=VALUE", "solver.KEY=VALUE or NODE.NAME=VALUE",
     "override a setting on every node; may be repeated"},
    {OPTION_START, 0, "start", "NAME=VALUE", "a variable's NAME=VALUE",
     "begin the next solve with this value of a variable; may be repeated"},
    {OPTION_TIMEOUT, 0, "timeout", "SECONDS", "a number of seconds, 0 or more",
     "give up after so much real time, and print what there is"},
    {OPTION_TRACE, 0, "trace", "FILE", "a file", "write the course of the solve as CSV"},
    {OPTION_REPORT, 0, "report", "FILE", "a file", "write a report of the solve as one HTML page"},
    {OPTION_COMPOSE, 0, "compose", NULL, NULL, "also write compose.yaml, a container per node"},
    {OPTION_WATCH, 'w', "watch", NULL, NULL, "show it again every second, until interrupted"},
    {OPTION_EPOCH, 0, "epoch", "N", "a whole number, 0 or more",
     "take no result of an epoch before this one"},
    {OPTION_LAST, 0, "last", NULL, NULL, "the latest final result, also while a new solve runs"},
    {OPTION_STAY, 0, "stay", NULL, NULL, "keep the daemons up for other commands, until Ctrl-C"},
    {OPTION_PROGRESS, 0, "progress", NULL, NULL, "log progress as lines, also without a terminal"},
    {OPTION_VERBOSE, 'v', "verbose", NULL, NULL, "show the nodes' logs; twice for every cycle"},
    {OPTION_JSON, 0, "json", NULL, NULL, "print one JSON document and nothing else"},
    {OPTION_MSGPACK, 0, "msgpack", NULL, NULL, "print that document in MessagePack instead"},
    {OPTION_HELP, 'h', "help", NULL, NULL, "show this help"},
};

enum { OPTION_COUNT = sizeof TABLE / sizeof TABLE[0] };

static bool is_allowed(const Option *option, OptionSet allowed)
{
    return ((allowed | OPTION_JSON | OPTION_MSGPACK | OPTION_HELP) & option->flag) != 0;
}

static bool parse_number(const char *text, double low, double high, double *number)
{
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && *end == '\0' && *number >= low && *number <= high;
}

static bool parse_whole(const char *text, uint64_t *number)
{
    char *end = NULL;
    errno = 0;
    *number = strtoull(text, &end, 10);
    return isdigit((unsigned char)text[0]) && *end == '\0' && errno == 0;
}

static bool parse_delay(const char *text, double interval[2])
{
    char *end = NULL;
    interval[0] = strtod(text, &end);
    const char *longest = end != text && *end == ',' ? end + 1 : text;
    return interval[0] >= 0 && parse_number(longest, interval[0], LONGEST_DELAY_MS, &interval[1]);
}

static bool parse_port(const char *text, unsigned *port)
{
    uint64_t number = 0;
    bool is_port = parse_whole(text, &number) && number > 0 && number <= PORT_LIMIT;
    *port = (unsigned)number;
    return is_port;
}

static bool store(Options *options, OptionFlag flag, const char *value)
{
    switch (flag) {
    case OPTION_CONFIG:
        options->config = value;
        break;
    case OPTION_CONTROL:
        options->control = value;
        break;
    case OPTION_KEY_FILE:
        options->key_file = value;
        break;
    case OPTION_NODE_KEY:
        options->node_key = value;
        break;
    case OPTION_OUT:
        options->out = value;
        break;
    case OPTION_BASE_PORT:
        return parse_port(value, &options->base_port);
    case OPTION_SEED:
        return parse_whole(value, &options->network.seed);
    case OPTION_DELAY:
        return parse_delay(value, options->network.delay_ms);
    case OPTION_LOSS:
        return parse_number(value, 0, nextafter(1, 0), &options->network.loss);
    case OPTION_DUPLICATE:
        return parse_number(value, 0, 1, &options->network.duplication);
    case OPTION_STEP:
        return parse_number(value, 0, LONGEST_DELAY_MS, &options->network.step_ms);
    case OPTION_SLOW:
        options->slow_node = value;
        break;
    case OPTION_SET:
        options->sets[options->set_count++] = value;
        break;
    case OPTION_START:
        options->starts[options->start_count++] = value;
        break;
    case OPTION_TIMEOUT:
        return parse_number(value, 0, INFINITY, &options->timeout);
    case OPTION_TRACE:
        options->trace = value;
        break;
    case OPTION_REPORT:
        options->report = value;
        break;
    case OPTION_COMPOSE:
        options->compose = true;
        break;
    case OPTION_WATCH:
        options->watch = true;
        break;
    case OPTION_LAST:
        options->last = true;
        break;
    case OPTION_EPOCH:
        return parse_whole(value, &options->epoch);
    case OPTION_VERBOSE:
        options->verbosity++;
        break;
    case OPTION_STAY:
        options->stay = true;
        break;
    case OPTION_PROGRESS:
        options->progress = true;
        break;
    case OPTION_MSGPACK:
        options->json = options->msgpack = true;
        break;
    case OPTION_JSON:
        options->json = true;
        break;
    case OPTION_HELP:
        options->help = true;
        break;
    }
    return true;
}

/* What getopt_long returns for a row of the table. */
static int code_of(size_t row)
{
    return TABLE[row].letter != 0 ? TABLE[row].letter : FIRST_LONG_CODE + (int)row;
}

static const Option *find_option(int code)
{
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        if (code_of(i) == code) {
            return &TABLE[i];
        }
    }
    return NULL;
}

static bool refuse_unknown(const char *typed, OptionSet allowed, Error *error)
{
    char name[64];
    const char *start = typed + strspn(typed, "-");
    snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    Suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        if (is_allowed(&TABLE[i], allowed)) {
            suggestion_offer(&suggestion, TABLE[i].name);
        }
    }
    if (suggestion.best != NULL) {
        return error_set(error, "unknown option `%.60s`; did you mean `--%s`?", typed,
                         suggestion.best);
    }
    return error_set(error, "unknown option `%.60s`", typed);
}

static bool take(Options *options, int code, OptionSet allowed, const char *typed, Error *error)
{
    if (code == 1) {
        options->operands[options->operand_count++] = typed;
        options->operand = options->operands[0];
        return true;
    }
    const Option *option = find_option(code == ':' ? optopt : code);
    if (option == NULL) {
        return refuse_unknown(typed, allowed, error);
    }
    if (code == ':' || (option->placeholder != NULL && optarg[0] == '\0')) {
        return error_set(error, "--%s needs %s", option->name, option->expected);
    }
    return store(options, option->flag, optarg) ||
           error_set(error, "--%s cannot be \"%.40s\"; use %s", option->name, optarg,
                     option->expected);
}

static void describe_to_getopt(OptionSet allowed, Buffer *letters, struct option *names)
{
    buffer_format(letters, "-:"); /* operands come in order as code 1, a missing value as ':' */
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        bool has_value = TABLE[i].placeholder != NULL;
        if (!is_allowed(&TABLE[i], allowed)) {
            continue;
        }
        *names++ = (struct option){TABLE[i].name, has_value ? required_argument : no_argument, NULL,
                                   code_of(i)};
        if (TABLE[i].letter != 0) {
            buffer_format(letters, "%c%s", TABLE[i].letter, has_value ? ":" : "");
        }
    }
}

bool options_parse(Options *options, OptionSet allowed, int count, char **arguments, Error *error)
{
    *options = (Options){
        .operands = memory_new((size_t)count, sizeof *options->operands),
        .base_port = DEFAULT_BASE_PORT,
        .network = sim_default_options(),
        .sets = memory_new((size_t)count, sizeof *options->sets),
        .starts = memory_new((size_t)count, sizeof *options->starts),
        .timeout = INFINITY,
    };
    Buffer letters = {0};
    struct option names[OPTION_COUNT + 1] = {0};
    describe_to_getopt(allowed, &letters, names);
    bool valid = true;
    while (valid) {
        const char *typed = arguments[optind];
        int code = getopt_long(count, arguments, letters.data, names, NULL);
        if (code == -1) {
            break;
        }
        valid = take(options, code, allowed, typed, error);
    }
    for (int i = optind; valid && i < count; i++) { /* those after "--" */
        valid = take(options, 1, allowed, arguments[i], error);
    }
    buffer_free(&letters);
    return valid;
}

void options_free(Options *options)
{
    free(options->operands);
    free(options->sets);
    free(options->starts);
}

void options_append_help(Buffer *help, OptionSet allowed)
{
    buffer_format(help, "Options:\n");
    for (size_t i = 0; i < OPTION_COUNT; i++) {
        const Option *option = &TABLE[i];
        if (!is_allowed(option, allowed)) {
            continue;
        }
        const char letter[] = {'-', option->letter, ',', '\0'};
        char form[40];
        snprintf(form, sizeof form, "--%s %s", option->name,
                 option->placeholder != NULL ? option->placeholder : "");
        buffer_format(help, "  %3s %-23s %s\n", option->letter != 0 ? letter : "", form,
                      option->help);
        if (option->flag == OPTION_SET) {
            buffer_format(help, "  %3s %-23s %s\n", "", "--set NODE.NAME=VALUE",
                          "override a parameter of one node");
        }
    }
    if ((allowed & OPTION_SET) == 0) {
        return;
    }
    buffer_format(help, "\nKeys for --set:\n");
    const char *key = NULL;
    const char *meaning = NULL;
    for (size_t i = 0; settings_describe(i, &key, &meaning); i++) {
        buffer_format(help, "  %-12s %s\n", key, meaning);
    }
}
