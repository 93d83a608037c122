/* Hashes of what terms compute, which are equal at two nodes if the terms are the same function of
 * the same variables of the network. Variables and totals go in by name, and data by value. */
#ifndef ASYMM_MODEL_SIGNATURE_H
#define ASYMM_MODEL_SIGNATURE_H

#include "model/model.h"
#include "model/parser.h"

/* By term, as far as they have been needed. A zeroed one is empty; free `hashes`. */
typedef struct {
    uint64_t *hashes;
    size_t count;
    size_t capacity;
} Signatures;

/* 0 if a private variable goes into the comparisons. */
uint64_t signature_of(Signatures *signatures, const Graph *graph, const Model *model,
                      const Comparisons *comparisons);

#endif
