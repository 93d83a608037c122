/* A document as JSON, on one line. Doubles read back exactly; those not finite become null. */
#ifndef ASYMM_COMMON_JSON_H
#define ASYMM_COMMON_JSON_H

#include "common/document.h"

void json_append(Buffer *out, const Value *value);

/* Writes to standard output, with a line end. */
void json_print(const Value *value);
/* Prints what the writer wrote, and leaves it empty. */
void json_print_written(Writer *writer);

#endif
