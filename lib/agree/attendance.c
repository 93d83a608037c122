#include "agree/attendance.h"

#include "base/memory.h"

#include <stdlib.h>
#include <string.h>

enum { OPTIONAL_ATTENDANCE = 9 };
/* So many names fit one message. Beyond that, some who are missing go unnamed. */
enum { ATTENDANCE_LIMIT = 500 * 1000 };

void attendance_add(Attendance *attendance, const char *name, bool is_present)
{
    attendance->entries = memory_grow(attendance->entries, &attendance->capacity,
                                      attendance->count + 1, sizeof(Enrolment));
    Enrolment *entry = &attendance->entries[attendance->count++];
    *entry = (Enrolment){.is_present = is_present};
    memcpy(entry->name, name, strnlen(name, NODE_NAME_LIMIT));
}

static int compare_entries(const void *a, const void *b)
{
    return strcmp(((const Enrolment *)a)->name, ((const Enrolment *)b)->name);
}

void attendance_sort(Attendance *attendance)
{
    if (attendance->count == 0) {
        return;
    }
    Enrolment *entries = attendance->entries;
    qsort(entries, attendance->count, sizeof *entries, compare_entries);
    size_t last = 0;
    for (size_t i = 1; i < attendance->count; i++) {
        if (compare_entries(&entries[last], &entries[i]) == 0) {
            entries[last].is_present |= entries[i].is_present;
        } else {
            entries[++last] = entries[i];
        }
    }
    attendance->count = last < ATTENDANCE_LIMIT ? last + 1 : ATTENDANCE_LIMIT;
}

void attendance_free(Attendance *attendance)
{
    free(attendance->entries);
    *attendance = (Attendance){0};
}

void attendance_put(Buffer *out, const Attendance *attendance)
{
    Buffer value = {0};
    for (size_t i = 0; i < attendance->count; i++) {
        wire_put_text(&value, attendance->entries[i].name);
        wire_put_flag(&value, attendance->entries[i].is_present);
    }
    if (attendance->count > 0) {
        wire_put_optional(out, OPTIONAL_ATTENDANCE, &value);
    }
    buffer_free(&value);
}

void attendance_get(Reader *message, Attendance *attendance)
{
    Reader value;
    if (!wire_find_optional(message, OPTIONAL_ATTENDANCE, &value)) {
        return;
    }
    while (value.left > 0 && value.ok) {
        char name[NODE_NAME_LIMIT + 1];
        wire_get_text(&value, name, sizeof name);
        attendance_add(attendance, name, wire_get_flag(&value));
    }
    wire_require(message, value.ok);
}

size_t attendance_list_missing(const Attendance *attendance, Buffer *names)
{
    size_t count = 0;
    for (size_t i = 0; i < attendance->count; i++) {
        const Enrolment *entry = &attendance->entries[i];
        if (!entry->is_present) {
            buffer_append(names, entry->name, strlen(entry->name) + 1);
            count++;
        }
    }
    return count;
}
