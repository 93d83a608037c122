/* What the tests of the file readers share. */
#ifndef ASYMM_TESTS_CONFIG_SUPPORT_H
#define ASYMM_TESTS_CONFIG_SUPPORT_H

#include "load/config.h"
#include "support/runner.h"

/* Runs each test of the case in a new, empty working directory. */
void use_scratch_folder(TCase *tests);
const char *scratch_folder(void);

/* Makes the folders above the file too. */
void write_file(const char *path, const char *text);
void assert_file(const char *path, const char *expected);

/* Each part of `parts`, which are separated by "...", must be in the message, in order. */
void assert_message(const Error *error, const char *parts);

/* The model's objective at its start; its rows are left in `rows`, which may be NULL. */
double objective_at_start(Model *model, double *rows);

#endif
