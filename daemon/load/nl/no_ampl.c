/* Stands in for ampl_model.c in a build without the AMPL solver library. */
#include "load/nl/ampl_model.h"

Model *ampl_model_new(NlOutline *outline, Error *error)
{
    (void)outline;
    error_set(error, "this build lacks the AMPL solver library; install it (libamplsolver-dev), "
                     "then configure and build again");
    return NULL;
}

bool ampl_is_built_in(void)
{
    return false;
}
