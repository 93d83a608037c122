/* The commands of asymmctl. Each has a row in the table in main.c. */
#ifndef ASYMM_CTL_COMMAND_H
#define ASYMM_CTL_COMMAND_H

#include "common/program.h"
#include "ctl/options.h"

typedef struct {
    const char *name;
    const char *operand; /* NULL if it takes none; [optional]; several... */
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
extern const Command COMMAND_SET;
extern const Command COMMAND_RELOAD;
extern const Command COMMAND_PAUSE;
extern const Command COMMAND_RESUME;
extern const Command COMMAND_STOP;
extern const Command COMMAND_METRICS;
extern const Command COMMAND_REPORT;

#endif
