/* The files that `split` puts in one folder. A record in the folder lists what it wrote there, so
 * that it never replaces or removes a file that someone else wrote or changed. */
#ifndef ASYMM_SPLIT_BUNDLE_H
#define ASYMM_SPLIT_BUNDLE_H

#include "base/buffer.h"
#include "base/error.h"

#include <sys/types.h>

#define BUNDLE_RECORD ".asymm-split"

typedef struct {
    uid_t user;
    gid_t group;
} Owner;

typedef struct {
    char *name;
    Buffer content;
    bool has_keys; /* it is text, whose public keys may be replaced by hand */
} BundleFile;

/* Start from `{.folder = ...}`; the bundle owns that string. */
typedef struct {
    char *folder;
    BundleFile *files;
    size_t count;
    size_t capacity;
} Bundle;

/* Takes over `content`. */
void bundle_add(Bundle *bundle, const char *name, Buffer content);
/* Whether bundle_write would lose nothing. It changes nothing. */
bool bundle_check(const Bundle *bundle, Error *error);
/* Writes the files, and removes unchanged ones of an earlier bundle that this one lacks. */
bool bundle_write(const Bundle *bundle, Error *error);
/* Quicker, for a folder that is new and will not be split into again: it keeps no record. */
bool bundle_write_once(const Bundle *bundle, Error *error);
/* Gives the written folder, its files and the file `extra` in it to another user. */
bool bundle_hand_over(const Bundle *bundle, const char *extra, Owner owner, Error *error);
void bundle_free(Bundle *bundle);

#endif
