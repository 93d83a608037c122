/* The options of all commands. One table drives parsing and help. */
#ifndef ASYMM_CTL_OPTIONS_H
#define ASYMM_CTL_OPTIONS_H

#include "load/config.h"
#include "sim/sim.h"

#include <math.h>

typedef enum {
    OPTION_CONFIG = 1 << 0,
    OPTION_CONTROL = 1 << 1,
    OPTION_OUT = 1 << 2,
    OPTION_BASE_PORT = 1 << 3,
    OPTION_SEED = 1 << 4,
    OPTION_DELAY = 1 << 5,
    OPTION_LOSS = 1 << 6,
    OPTION_DUPLICATE = 1 << 7,
    OPTION_SET = 1 << 8,
    OPTION_TIMEOUT = 1 << 9,
    OPTION_VERBOSE = 1 << 10,
    OPTION_KEY_FILE = 1 << 11,
    OPTION_NODE_KEY = 1 << 12,
    OPTION_TRACE = 1 << 13,
    OPTION_REPORT = 1 << 14,
    OPTION_COMPOSE = 1 << 15,
    OPTION_WATCH = 1 << 16,
    OPTION_EPOCH = 1 << 17,
    OPTION_STEP = 1 << 18,
    OPTION_SLOW = 1 << 19,
    OPTION_LAST = 1 << 20,
    OPTION_JSON = 1 << 21, /* every command takes this and the next two */
    OPTION_HELP = 1 << 22,
    OPTION_START = 1 << 27,
    OPTION_MSGPACK = 1 << 28,
    OPTION_PROGRESS = 1 << 29,
    OPTION_STAY = 1 << 30,
} OptionFlag;

typedef unsigned OptionSet;

typedef struct {
    const char **operands;
    size_t operand_count;
    const char *operand; /* the first, or NULL */
    const char *config;
    const char *control;
    const char *key_file;
    const char *node_key;
    const char *out;
    const char *trace;
    const char *report;
    unsigned base_port;
    SimOptions network;
    const char *slow_node;
    const char **sets;
    size_t set_count;
    const char **starts;
    size_t start_count;
    double timeout; /* INFINITY if there is none */
    uint64_t epoch;
    unsigned verbosity;
    bool progress;
    bool stay;
    bool compose;
    bool watch;
    bool last;
    bool json;
    bool msgpack;
    bool help;
} Options;

/* `arguments[0]` is the command's name. Release the options also after a failure. */
bool options_parse(Options *options, OptionSet allowed, int count, char **arguments, Error *error);
void options_free(Options *options);

void options_append_help(Buffer *help, OptionSet allowed);

static inline double options_timeout_or(const Options *options, double usual)
{
    return isfinite(options->timeout) ? options->timeout : usual;
}

/* The file or folder of the nodes to ask, if one is given. */
static inline const char *options_place(const Options *options)
{
    return options->config != NULL ? options->config : options->operand;
}

static inline Overrides options_overrides(const Options *options)
{
    return (Overrides){.items = options->sets, .count = options->set_count};
}

#endif
