/* From the bytes of a CSV file to its cells: decoding, the separator and the limits. */
#ifndef ASYMM_LOAD_CSV_CSV_READ_H
#define ASYMM_LOAD_CSV_CSV_READ_H

#include "load/csv/csv.h"

/* A `separator` of 0 is found from the text. */
Csv *csv_parse(const char *bytes, size_t size, const char *file, char separator, Error *error);
Csv *csv_read(const char *path, char separator, Error *error);

#endif
