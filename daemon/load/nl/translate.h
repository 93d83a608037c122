/* Translates the segments of a .nl file into a model on a tape. */
#ifndef ASYMM_LOAD_NL_TRANSLATE_H
#define ASYMM_LOAD_NL_TRANSLATE_H

#include "load/nl/outline.h"

typedef enum {
    NL_TRANSLATED,
    NL_REFUSED,     /* no reader can help */
    NL_BEYOND_TAPE, /* an operator, the size or the format needs the AMPL solver library */
    NL_UNREADABLE,  /* damaged, or in a dialect that the library may know */
} NlOutcome;

/* Sets the model, or else the error. */
NlOutcome nl_translate(NlOutline *outline, Model **model, Error *error);

#endif
