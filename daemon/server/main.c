/* asymmd: reads its options and runs one node. */
#include "common/exhaustion.h"
#include "common/log_stream.h"
#include "common/program.h"
#include "server/server.h"

#include <fcntl.h>
#include <getopt.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { DECIMAL = 10 };

static const char HELP[] =
    "Usage: asymmd -c NODE.yaml [OPTION]...\n"
    "Run one node of an asymm network in the foreground, with its log on standard error.\n"
    "It waits for its neighbours, solves, and stays up to answer asymmctl.\n"
    "SIGHUP reloads the file.\n\n"
    "Options:\n"
    "  -c, --config NODE.yaml  the node's file (required)\n"
    "      --once              print the result as JSON, and exit when no neighbour needs it\n"
    "      --done-fd FD        close this inherited descriptor when there is a result\n"
    "  -v, --verbose           log every cycle too\n"
    "  -q, --quiet             log only warnings\n"
    "      --json              also print an error as a JSON document\n"
    "  -h, --help              show this help\n"
    "  -V, --version           show the version\n\n"
    "Exit status: 0 stopped by SIGTERM, SIGINT or `asymmctl stop`, 2 bad usage or input.\n"
    "With --once: 0 converged, 1 ended or was stopped without converging.";

static const struct option OPTIONS[] = {
    {"config", required_argument, NULL, 'c'},
    {"once", no_argument, NULL, 'o'},
    {"done-fd", required_argument, NULL, 'd'},
    {"verbose", no_argument, NULL, 'v'},
    {"quiet", no_argument, NULL, 'q'},
    {"json", no_argument, NULL, 'j'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {NULL, 0, NULL, 0},
};

typedef struct {
    ServerOptions server;
    bool json;
    bool help;
    bool version;
} Arguments;

static bool parse_descriptor(const char *text, int *descriptor, Error *error)
{
    char *end = NULL;
    long number = strtol(text, &end, DECIMAL);
    if (*end != '\0' || number <= STDERR_FILENO || number > INT_MAX ||
        fcntl((int)number, F_SETFD, FD_CLOEXEC) != 0) {
        return error_set(error, "--done-fd cannot be \"%.40s\"; use an open descriptor above 2",
                         text);
    }
    *descriptor = (int)number;
    return true;
}

static bool take(Arguments *parsed, int code, const char *typed, Error *error)
{
    switch (code) {
    case 'c':
        parsed->server.path = optarg;
        return true;
    case 'o':
        parsed->server.once = true;
        return true;
    case 'd':
        return parse_descriptor(optarg, &parsed->server.done_descriptor, error);
    case 'v':
    case 'q':
        parsed->server.log.threshold = code == 'v' ? NOTICE_DEBUG : NOTICE_WARNING;
        return true;
    case 'j':
        parsed->json = true;
        return true;
    case 'h':
        parsed->help = true;
        return true;
    case 'V':
        parsed->version = true;
        return true;
    case ':':
        return error_set(error, "%.60s needs a value", typed);
    default:
        return error_set(error, "unexpected argument `%.60s`; see `asymmd --help`", typed);
    }
}

/* Reads on after a mistake, since a later --json decides how it is told. */
static bool parse(Arguments *parsed, int count, char **arguments, Error *error)
{
    *parsed = (Arguments){.server = {.log = {NOTICE_INFO}, .done_descriptor = -1}};
    bool valid = true;
    while (optind < count) {
        Error later;
        const char *typed = arguments[optind];
        int code = getopt_long(count, arguments, "-:c:vqhV", OPTIONS, NULL);
        valid = take(parsed, code, typed, valid ? error : &later) && valid;
        if (code == -1) {
            break;
        }
    }
    if (valid && parsed->server.path == NULL && !parsed->help && !parsed->version) {
        return error_set(error, "name the node's file with -c NODE.yaml; see `asymmd --help`");
    }
    return valid;
}

static ExitStatus run(int count, char **arguments)
{
    Arguments parsed;
    Error error;
    bool is_valid = parse(&parsed, count, arguments, &error);
    if (!program_check_arguments(count, arguments, &error) || !is_valid) {
        return program_fail(EXIT_BAD_INPUT, &error, parsed.json);
    }
    if (parsed.help) {
        return program_print("help", HELP, parsed.json);
    }
    if (parsed.version) {
        return program_print_version("asymmd", parsed.json);
    }
    signal(SIGPIPE, SIG_IGN); /* the solve outlives a reader of the log */
    signal(SIGXFSZ, SIG_IGN); /* and a limit on the size of files */
    log_stream_stop_blocking();
    exhaustion_report(EXHAUSTION_ABORTS, parsed.json);
    Server *server = server_open(&parsed.server, &error);
    if (server == NULL) {
        return program_fail(EXIT_BAD_INPUT, &error, parsed.json);
    }
    ExitStatus status = server_run(server);
    server_close(server);
    return status;
}

int main(int count, char **arguments)
{
    program_start(arguments);
    return program_finish(run(count, arguments));
}
