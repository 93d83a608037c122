/* The main() of every Check program. A program defines add_tests and nothing else. */
#ifndef ASYMM_TESTS_RUNNER_H
#define ASYMM_TESTS_RUNNER_H

#include <check.h>
#include <stdint.h>

void add_tests(TCase *tests);

/* The seed of property tests: ASYMM_TEST_SEED, or 1. It is printed at the start. */
uint64_t test_seed(void);

#endif
