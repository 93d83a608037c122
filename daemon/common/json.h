/* A record as JSON, on one line. Doubles read back exactly; those not finite become null. */
#ifndef ASYMM_COMMON_JSON_H
#define ASYMM_COMMON_JSON_H

#include "common/record.h"

#include <stdio.h>

/* The caller checks the stream for errors. */
void json_write(FILE *out, const Object *value);

/* Writes to standard output, with a line end. */
void json_print(const Object *value);
/* Makes it print the record itself from now on, which is quicker and keeps every double. */
void json_print_as_msgpack(void);
/* Prints what the writer wrote, and leaves it empty. */
void json_print_written(Writer *writer);

#endif
