/* The ten lines of text that start every .nl file. */
#ifndef ASYMM_LOAD_NL_HEADER_H
#define ASYMM_LOAD_NL_HEADER_H

#include "load/nl/scanner.h"

typedef struct {
    size_t variable_count;
    size_t defined_count; /* of defined variables, which stand for expressions */
    size_t constraint_count;
    size_t objective_count;
    size_t jacobian_count; /* entries */
    size_t gradient_count;
    bool is_scannable; /* in today's format, as text or with this host's binary numbers */
    NlScanner rest;
} NlHeader;

/* Refuses counts that a file of this size cannot hold, and problems that asymm does not solve. */
bool nl_header_read(const char *bytes, size_t size, NlHeader *header, Error *error);

#endif
