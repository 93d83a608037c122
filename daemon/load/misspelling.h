/* A misspelt name is shared with nobody, and the network then solves another problem. */
#ifndef ASYMM_LOAD_MISSPELLING_H
#define ASYMM_LOAD_MISSPELLING_H

#include "load/roster.h"

/* Warns of each name that one node alone holds, if a neighbour has one like it that the node lacks.
 * Two names that are each shared with someone are taken to be meant. */
void misspellings_warn(Cluster *cluster, const Roster *roster);

#endif
