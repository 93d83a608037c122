/* What every fuzz target uses: its entry point, checks, and choices taken from the input. */
#ifndef ASYMM_TESTS_FUZZ_H
#define ASYMM_TESTS_FUZZ_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Aborts, so that libFuzzer keeps the input, unless the promise holds. */
static inline void require(bool holds, const char *promise)
{
    if (!holds) {
        fprintf(stderr, "broken promise: %s\n", promise);
        abort();
    }
}

/* A refusal must come with its reason. Start from a zeroed Error. */
void require_reason(const Error *error);

/* Once it is used up it gives zeros, so that every input means something. */
typedef struct {
    const uint8_t *at;
    size_t left;
} Input;

uint8_t input_byte(Input *input);
/* From one byte: 0 .. count - 1. */
size_t input_choice(Input *input, size_t count);
/* The next `size` bytes, or as many as are left. */
Input input_take(Input *input, size_t size);
/* These two favour the values at the edges of ranges, and can give any. */
uint64_t input_count(Input *input);
double input_number(Input *input);

#endif
