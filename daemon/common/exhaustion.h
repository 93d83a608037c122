/* Running out of memory. The library and ZeroMQ then abort, with errno at ENOMEM. */
#ifndef ASYMM_COMMON_EXHAUSTION_H
#define ASYMM_COMMON_EXHAUSTION_H

#include <stdbool.h>

typedef enum {
    EXHAUSTION_ABORTS, /* a crash, after which a service manager starts the program again */
    EXHAUSTION_EXITS,  /* with EXIT_BAD_INPUT */
} ExhaustionEnd;

/* Makes the program say so as it ends: on standard error and, if `json`, as a document. */
void exhaustion_report(ExhaustionEnd end, bool json);

#endif
