/* The commands of asymmctl. Each has a file of its own, and a row in the table in main.c. */
#ifndef ASYMM_CTL_COMMAND_H
#define ASYMM_CTL_COMMAND_H

#include "common/program.h"
#include "ctl/options.h"

typedef struct {
    const char *name;
    const char *operand; /* NULL if it takes none */
    const char *summary;
    const char *description;
    OptionSet options;
    ExitStatus (*run)(const Options *options);
} Command;

extern const Command COMMAND_RUN;
extern const Command COMMAND_SIM;
extern const Command COMMAND_SPLIT;
extern const Command COMMAND_CHECK;
extern const Command COMMAND_KEYGEN;
extern const Command COMMAND_PUBKEY;
extern const Command COMMAND_STATUS;
extern const Command COMMAND_RESULT;
extern const Command COMMAND_WAIT;

#endif
