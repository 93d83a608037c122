/* Reads a .nl file through the AMPL solver library, and refuses what is damaged or not solvable. */
#ifndef ASYMM_LOAD_NL_AMPL_READ_H
#define ASYMM_LOAD_NL_AMPL_READ_H

#include "load/nl/ampl.h"

/* A dense Hessian of so many variables can still be held. */
enum { SMALL_MODEL = 5000 };

typedef struct {
    const char *path;
    const NlHeader *header;
    bool is_frugal; /* go without second derivatives, if large or with defined variables */
} AmplRequest;

/* Fills in what the file says. The caller holds the library's lock. The library exits on
 * what it cannot parse, which only a trial survives. */
bool ampl_read(Ampl *ampl, const AmplRequest *request, Error *error);

#endif
