/* asymmctl: finds the command, reads its options and runs it. */
#include "base/suggest.h"
#include "common/exhaustion.h"
#include "common/json.h"
#include "ctl/command.h"

#include <string.h>

static const Command *const COMMANDS[] = {
    &COMMAND_RUN,
    &COMMAND_SIM,
    &COMMAND_SPLIT,
    &COMMAND_CHECK,
    &COMMAND_KEYGEN,
    &COMMAND_PUBKEY,
    &COMMAND_STATUS,
    &COMMAND_RESULT,
    &COMMAND_WAIT,
    &COMMAND_SET,
    &COMMAND_RELOAD,
    &COMMAND_PAUSE,
    &COMMAND_RESUME,
    &COMMAND_STOP,
    &COMMAND_METRICS,
    &COMMAND_REPORT,
    NULL,
};

static void append_overview(Buffer *help)
{
    buffer_format(help, "Usage: asymmctl COMMAND [OPTION]...\n"
                        "Solve one optimization problem across nodes that do not share data.\n\n"
                        "Commands:\n");
    for (const Command *const *command = COMMANDS; *command != NULL; command++) {
        const char *operand = (*command)->operand;
        buffer_format(help, "  %-7s %-20s %s\n", (*command)->name, operand != NULL ? operand : "",
                      (*command)->summary);
    }
    buffer_format(
        help, "\nPATH is a node's file or folder, or the folder that `split` wrote. Without it, a\n"
              "command goes to the asymmd service of this host.\n");
    buffer_format(help, "\n`asymmctl COMMAND --help` lists a command's options, and "
                        "`asymmctl --version` the version.\n");
}

static ExitStatus print_help(const Command *command, bool json)
{
    Buffer help = {0};
    if (command == NULL) {
        append_overview(&help);
    } else {
        buffer_format(&help, "Usage: asymmctl %s %s%s[OPTION]...\n%s\n\n", command->name,
                      command->operand != NULL ? command->operand : "",
                      command->operand != NULL ? " " : "", command->description);
        options_append_help(&help, command->options);
    }
    buffer_format(&help, "\nExit status: 0 converged or done, 1 ended without converging,\n"
                         "2 bad usage or input, 3 no answer from the node.");
    ExitStatus status = program_print("help", help.data, json);
    buffer_free(&help);
    return status;
}

static const Command *find_command(const char *name, Error *error)
{
    Suggestion suggestion = {.typed = name};
    for (const Command *const *command = COMMANDS; *command != NULL; command++) {
        if (strcmp(name, (*command)->name) == 0) {
            return *command;
        }
        suggestion_offer(&suggestion, (*command)->name);
    }
    if (suggestion.best != NULL) {
        error_set(error, "unknown command `%.60s`; did you mean `%s`?", name, suggestion.best);
    } else {
        error_set(error, "unknown command `%.60s`; `asymmctl --help` lists them", name);
    }
    return NULL;
}

static bool check_operand(const Command *command, const Options *options, Error *error)
{
    const char *form = command->operand;
    if (form != NULL && form[0] != '[' && options->operand == NULL) {
        return error_set(error, "%s is missing", form);
    }
    size_t most = form != NULL ? 1 : 0;
    if (options->operand_count > most && (form == NULL || strstr(form, "...") == NULL)) {
        return error_set(error, "unexpected argument `%.60s`", options->operands[most]);
    }
    return true;
}

static ExitStatus run_command(const Command *command, int count, char **arguments, bool json)
{
    Options options;
    Error error;
    ExitStatus status = EXIT_DONE;
    bool parsed = options_parse(&options, command->options, count, arguments, &error);
    options.json = options.json || json;
    if (options.msgpack) { /* it may be abbreviated */
        json_print_as_msgpack();
    }
    if (parsed && options.help) {
        status = print_help(command, json);
    } else if (parsed && check_operand(command, &options, &error)) {
        status = command->run(&options);
    } else {
        Error hint;
        error_set(&hint, "%s\nSee `asymmctl %s --help`.", error.text, command->name);
        status = program_fail(EXIT_BAD_INPUT, &hint, json);
    }
    options_free(&options);
    return status;
}

/* Looked for ahead of parsing, so that a mistake in the other arguments is told in JSON too. */
static bool has_flag(int count, char **arguments, const char *flag)
{
    for (int i = 0; i < count && strcmp(arguments[i], "--") != 0; i++) {
        if (strcmp(arguments[i], flag) == 0) {
            return true;
        }
    }
    return false;
}

static ExitStatus dispatch(int count, char **arguments)
{
    Error error;
    bool json = has_flag(count, arguments, "--json");
    bool msgpack = has_flag(count, arguments, "--msgpack");
    exhaustion_report(EXHAUSTION_EXITS, json && !msgpack);
    if (msgpack) {
        json_print_as_msgpack();
        json = true;
    }
    if (!program_check_arguments(count, arguments, &error)) {
        return program_fail(EXIT_BAD_INPUT, &error, json);
    }
    if (count > 0 && strcmp(arguments[0], "--json") == 0) {
        count--;
        arguments++;
    }
    if (count <= 0) {
        error_set(&error, "a command is missing; `asymmctl --help` lists them");
        return program_fail(EXIT_BAD_INPUT, &error, json);
    }
    const char *name = arguments[0];
    if (strcmp(name, "--version") == 0 || strcmp(name, "-V") == 0) {
        return program_print_version("asymmctl", json);
    }
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0 || strcmp(name, "help") == 0) {
        return print_help(count > 1 ? find_command(arguments[1], &error) : NULL, json);
    }
    const Command *command = find_command(name, &error);
    if (command == NULL) {
        return program_fail(EXIT_BAD_INPUT, &error, json);
    }
    return run_command(command, count, arguments, json);
}

int main(int count, char **arguments)
{
    program_start(arguments);
    return program_finish(dispatch(count - 1, arguments + 1));
}
