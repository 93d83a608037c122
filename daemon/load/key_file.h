/* Makes key pairs, and keeps their secret half in a file. No error from here repeats a key. */
#ifndef ASYMM_LOAD_KEY_FILE_H
#define ASYMM_LOAD_KEY_FILE_H

#include "common/key.h"

enum { KEY_FILE_LIMIT = 512 }; /* bytes that are read of one */

bool key_pair_generate(KeyPair *pair, Error *error);
/* Reads a secret key's text up to the end of the input. */
bool key_pair_read(int descriptor, KeyPair *pair, Error *error);
/* Refuses a file that others may open, unless it is a systemd credential. */
bool key_pair_load(const char *path, KeyPair *pair, Error *error);
bool key_pair_save(const char *path, const KeyPair *pair, Error *error);

#endif
