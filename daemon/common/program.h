/* What both programs do at their start and their end. */
#ifndef ASYMM_COMMON_PROGRAM_H
#define ASYMM_COMMON_PROGRAM_H

#include "base/error.h"
#include "common/warning_list.h"

#include <stddef.h>

typedef enum {
    EXIT_DONE = 0, /* or converged */
    EXIT_UNSOLVED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_NO_ANSWER = 3,
} ExitStatus;

/* Call first in main, with its arguments. Fills closed standard descriptors, keeps BLAS to one
 * thread, and raises the descriptor limit as far as allowed. */
void program_start(char **arguments);

/* Whether standard error goes to systemd's journal. */
bool program_has_journal(void);

/* Refuses a secret key. Call it before any error can quote an argument. */
bool program_check_arguments(int count, char **arguments, Error *error);

/* Prints the text as it is or, if `json`, as {KEY: TEXT}. Returns EXIT_DONE. */
ExitStatus program_print(const char *key, const char *text, bool json);
ExitStatus program_print_version(const char *program, bool json);

/* Tells the error on standard error and, if `json`, as the document on standard output. Returns
 * `status`. */
ExitStatus program_fail(ExitStatus status, const Error *error, bool json);

/* Prints the warnings on standard error. */
void program_warn(const WarningList *warnings);

/* What main returns: `status`, unless standard output could not be written. */
int program_finish(ExitStatus status);

/* Blocks the signals in a list that ends with 0, and returns a signalfd for them. Call it before
 * any thread starts. Returns -1 on failure. */
int program_catch_signals(const int *signals, Error *error);

/* Drops the signals that came, and lets later ones act as usual. */
void program_release_signals(int descriptor);

/* The next signal that came, or 0. */
int program_next_signal(int descriptor);

#endif
