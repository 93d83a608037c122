/* What reading a node file and reading a cluster file have in common. */
#ifndef ASYMM_LOAD_SOURCE_H
#define ASYMM_LOAD_SOURCE_H

#include "load/config.h"
#include "load/yaml/value.h"

typedef enum { SOURCE_NODE, SOURCE_CLUSTER, SOURCE_EITHER } SourceKind;

typedef struct {
    Pool pool;
    const Value *root; /* a map with only known keys */
    char *folder;      /* absolute */
    SourceKind kind;
} Source;

/* Release the source whether or not this succeeds. */
bool source_read(Source *source, const char *path, SourceKind expected, Error *error);
void source_free(Source *source);

bool node_name_check(const Value *name, Error *error);
/* Releases what the NodeFile points to. */
void node_file_clear(NodeFile *file);

#endif
