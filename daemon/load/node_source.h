/* What a daemon keeps of its file, so that `set` changes parameters and nothing else, whatever has
 * become of the file and its data on disk. */
#ifndef ASYMM_LOAD_NODE_SOURCE_H
#define ASYMM_LOAD_NODE_SOURCE_H

#include "load/problem/data.h"
#include "load/source.h"

struct NodeSource {
    Source source;
    DataFiles files;
};

/* Compiles the problem again, with the map `changes` in place of the parameters that it names. Each
 * must exist, and keep its shape. */
Model *node_source_compile(NodeSource *kept, const Value *changes, Error *error);

/* Checks that the problem has a parameter of this name, and of the shape of `value`. */
bool parameter_check_change(DataFiles *files, const Value *problem, const Value *name,
                            const Value *value, Error *error);

#endif
