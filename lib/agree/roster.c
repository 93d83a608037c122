#include "agree/roster.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { OPTIONAL_ROSTER = 9 };
/* So many names fit one message. Beyond that, some who are missing go unnamed. */
enum { ROSTER_LIMIT = 500 * 1000 };

void roster_add(Roster *roster, const char *name, bool is_present)
{
    roster->entries = memory_grow(roster->entries, &roster->capacity, roster->count + 1, sizeof(Enrolment));
    Enrolment *entry = &roster->entries[roster->count++];
    *entry = (Enrolment){.is_present = is_present};
    memcpy(entry->name, name, strnlen(name, NODE_NAME_LIMIT));
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const Enrolment *)a)->name, ((const Enrolment *)b)->name);
}

void roster_sort(Roster *roster)
{
    if (roster->count == 0) {
        return;
    }
    Enrolment *entries = roster->entries;
    qsort(entries, roster->count, sizeof *entries, compare_entries);
    size_t last = 0;
    for (size_t i = 1; i < roster->count; i++) {
        if (compare_entries(&entries[last], &entries[i]) == 0) {
            entries[last].is_present |= entries[i].is_present;
        } else {
            entries[++last] = entries[i];
        }
    }
    roster->count = last < ROSTER_LIMIT ? last + 1 : ROSTER_LIMIT;
}

void roster_free(Roster *roster)
{
    free(roster->entries);
    *roster = (Roster){0};
}

void roster_put(Buffer *out, const Roster *roster)
{
    Buffer value = {0};
    for (size_t i = 0; i < roster->count; i++) {
        wire_put_text(&value, roster->entries[i].name);
        wire_put_flag(&value, roster->entries[i].is_present);
    }
    if (roster->count > 0) {
        wire_put_optional(out, OPTIONAL_ROSTER, &value);
    }
    buffer_free(&value);
}

void roster_get(Reader *message, Roster *roster)
{
    Reader value;
    if (!wire_find_optional(message, OPTIONAL_ROSTER, &value)) {
        return;
    }
    while (value.left > 0 && value.ok) {
        char name[NODE_NAME_LIMIT + 1];
        wire_get_text(&value, name, sizeof name);
        roster_add(roster, name, wire_get_flag(&value));
    }
    wire_require(message, value.ok);
}

size_t roster_list_missing(const Roster *roster, Buffer *names)
{
    size_t count = 0;
    for (size_t i = 0; i < roster->count; i++) {
 const Enrolment *entry = &roster->entries[i];
        if (!entry->is_present) {
            buffer_append(names, entry->name, strlen(entry->name) + 1);
            count++;
        }
    }
    return count;
}
