/* A model from an AMPL .nl file. */
#ifndef ASYMM_LOAD_NL_NL_H
#define ASYMM_LOAD_NL_NL_H

#include "model/model.h"

typedef struct {
    const char **items; /* NULL if there is no such list */
    size_t count;
} NameList;

typedef struct {
    const char *path; /* ends in ".nl" */
    const char *bytes;
    size_t size;
    NameList columns; /* the lines of the .col file */
    NameList rows;    /* of the .row file */
    NameList arrays;  /* for each NAME here, the scalars NAME[...] become one vector or matrix */
} NlFile;

/* The model is a tape, as for expressions, unless only the AMPL solver library can serve it. */
Model *nl_load(const NlFile *file, Error *error);

#endif
