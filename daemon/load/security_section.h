/* The keys of a node file, and the rules on which endpoints need them. */
#ifndef ASYMM_LOAD_SECURITY_SECTION_H
#define ASYMM_LOAD_SECURITY_SECTION_H

#include "load/source.h"

/* Reads the node's own key, from KEY_FILE_VARIABLE or `key_file`. It may have none. */
bool security_read_own_key(const Source *source, KeyPair *keys, Error *error);

/* For a file whose endpoints and neighbours have been read. `neighbours` may be NULL. */
bool security_read(const Source *source, const Value *neighbours, NodeFile *file, Error *error);

#endif
