/* "Did you mean": finds the known word nearest to a misspelt one. */
#ifndef ASYMM_BASE_SUGGEST_H
#define ASYMM_BASE_SUGGEST_H

#include <stddef.h>

/* Start from `{.typed = word}` and offer every known word. `best` stays NULL if none is near. */
typedef struct {
    const char *typed;
    const char *best;
    size_t distance;
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *known);

#endif
