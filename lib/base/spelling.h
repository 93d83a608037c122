/* Tells names that were probably meant to be one from names that only look alike. */
#ifndef ASYMM_BASE_SPELLING_H
#define ASYMM_BASE_SPELLING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { SPELLING_CAPACITY = 256 };

/* A name, cut to fit, in lower case and without `_`. One between digits stays: f1_12 is not f11_2.
 * A word is a run of letters; a capital after a small letter starts another. */
typedef struct {
    char folded[SPELLING_CAPACITY];
    size_t size;
    bool starts_word[SPELLING_CAPACITY];
    bool is_in_long_word[SPELLING_CAPACITY];
} Spelling;

Spelling spelling_of(const char *name);

/* Whether they fold to the same, or a letter of a long word is added, swapped with the next or,
 * unless it is the first (pgen and qgen), replaced. */
bool spellings_are_alike(const Spelling *a, const Spelling *b);

/* Writes hashes of which two alike spellings have one in common, and returns how many. */
size_t spelling_keys(const Spelling *spelling, uint64_t keys[SPELLING_CAPACITY]);

#endif
