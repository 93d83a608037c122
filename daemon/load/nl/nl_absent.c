/* Stands in for nl.c in a build without the AMPL solver library. */
#include "load/nl/nl.h"

Model *nl_load(const NlFile *file, Error *error)
{
    (void)file;
    error_set(error, "this build cannot read `.nl` models; install the AMPL solver library "
                     "(libamplsolver-dev), then configure and build again");
    return NULL;
}
