/* Who takes part, and who is known to be missing. It travels with the census, and only among nodes
 * that set `drop_after`. */
#ifndef ASYMM_AGREE_ATTENDANCE_H
#define ASYMM_AGREE_ATTENDANCE_H

#include "net/frame.h"

typedef struct {
    char name[NODE_NAME_LIMIT + 1];
    bool is_present;
} Enrolment;

/* A zeroed Attendance is empty. */
typedef struct {
    Enrolment *entries; /* after attendance_sort: by name, each once */
    size_t count;
    size_t capacity;
} Attendance;

void attendance_add(Attendance *attendance, const char *name, bool is_present);
void attendance_sort(Attendance *attendance);
void attendance_free(Attendance *attendance);

/* It is an optional field, left out if it is empty. The second adds to the attendance. */
void attendance_put(Buffer *out, const Attendance *attendance);
void attendance_get(Reader *message, Attendance *attendance);

/* Appends the names of those who are missing, each with its NUL, and returns how many. */
size_t attendance_list_missing(const Attendance *attendance, Buffer *names);

#endif
