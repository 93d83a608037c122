/* The keys and numbers of a .nl file, text or binary. In text, a line has a key or numbers or both,
 * and then perhaps a comment. A failure sticks: from then on every number is 0. */
#ifndef ASYMM_LOAD_NL_SCANNER_H
#define ASYMM_LOAD_NL_SCANNER_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *bytes;
    size_t size;
    size_t at;
    bool is_binary;
    bool has_failed;
} NlScanner;

static inline bool scanner_has_more(const NlScanner *scanner)
{
    return !scanner->has_failed && scanner->at < scanner->size;
}

/* Fails unless the condition holds. Returns whether all is still well. */
static inline bool scanner_require(NlScanner *scanner, bool condition)
{
    scanner->has_failed = scanner->has_failed || !condition;
    return !scanner->has_failed;
}

char scanner_key(NlScanner *scanner);
int64_t scanner_integer(NlScanner *scanner);
/* A whole number below `end`. */
size_t scanner_index(NlScanner *scanner, size_t end);
/* `key` tells how a binary file stores it: 'n' as a double, 'l' in four bytes, 's' in two. */
double scanner_number(NlScanner *scanner, char key);
/* Passes a word, and tells if it is in the list, which ends in NULL. */
bool scanner_word_is_one_of(NlScanner *scanner, const char *const *words);
/* For the header, where the AMPL solver library takes any control character for a blank. */
bool scanner_sees_integer(NlScanner *scanner);
void scanner_end_line(NlScanner *scanner);

/* Returns false. */
bool nl_damaged(const char *symptom, Error *error);

#endif
