/* YAML text to a tree of values, and back. */
#ifndef ASYMM_LOAD_YAML_DOCUMENT_H
#define ASYMM_LOAD_YAML_DOCUMENT_H

#include "common/files.h"
#include "load/yaml/value.h"

enum {
    DOCUMENT_SIZE_LIMIT = 32 * MEBIBYTE, /* of the file, and again with its aliases written out */
    DOCUMENT_VALUE_LIMIT = 1500 * 1000,
    DOCUMENT_DEPTH_LIMIT = 24,      /* libyaml spends time on each open bracket for each value */
    DOCUMENT_DIRECTIVE_LIMIT = 100, /* it compares each %TAG with all before it */
};

/* Both return the root, which lives in the pool, or NULL. Aliases and `<<` are resolved, and every
 * key is a scalar that its map has once. An empty document is a null. */
const Value *document_parse(Pool *pool, const char *bytes, size_t size, const char *file,
                            Error *error);
const Value *document_read(Pool *pool, const char *path, Error *error);

/* Appends YAML that parses to the same tree. Numbers keep their spelling. */
void document_write(const Value *root, Buffer *text);

#endif
