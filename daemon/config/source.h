/* What reading a node file and reading a cluster file have in common. */
#ifndef ASYMM_CONFIG_SOURCE_H
#define ASYMM_CONFIG_SOURCE_H

#include "config/config.h"
#include "config/value.h"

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
