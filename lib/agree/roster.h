/* Who takes part, and who is known to be missing. It travels with the census, and only among nodes
 * that set `drop_after`. */
#ifndef ASYMM_AGREE_ROSTER_H
#define ASYMM_AGREE_ROSTER_H

#include "net/frame.h"

typedef struct {
    char name[NODE_NAME_LIMIT + 1];
    bool is_present;
} Enrolment;

/* A zeroed Roster is empty. */
typedef struct {
    Enrolment *entries; /* after roster_sort: by name, each once */
    size_t count;
    size_t capacity;
} Roster;

void roster_add(Roster *roster, const char *name, bool is_present);
void roster_sort(Roster *roster);
void roster_free(Roster *roster);

/* It is an optional field, left out if it is empty. The second adds to the roster. */
void roster_put(Buffer *out, const Roster *roster);
void roster_get(Reader *message, Roster *roster);

/* Appends the names of those who are missing, each with its NUL, and returns how many. */
size_t roster_list_missing(const Roster *roster, Buffer *names);

#endif
