/* CURVE keys and their text form: a prefix that tells the kind, and 64 hexadecimal digits. That
 * needs no quotes in YAML or a shell, and lets a secret key be recognised wherever it is pasted.
 * No error from here repeats a key. */
#ifndef ASYMM_COMMON_KEY_H
#define ASYMM_COMMON_KEY_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

#define KEY_ALPHABET "0123456789abcdefABCDEF"

enum { KEY_SIZE = 32, KEY_DIGITS = 2 * KEY_SIZE };
enum { KEY_TEXT_SIZE = sizeof "asymm-public-" + KEY_DIGITS };

typedef enum { KEY_PUBLIC, KEY_SECRET } KeyKind;

/* A zeroed Key is absent. */
typedef struct {
    bool is_set;
    uint8_t bytes[KEY_SIZE];
} Key;

typedef struct {
    Key public_key;
    Key secret_key;
} KeyPair;

/* Use the result as `key_text(...).text`, within the expression that calls. */
typedef struct {
    char text[KEY_TEXT_SIZE];
} KeyText;

KeyText key_text(const Key *key, KeyKind kind);
/* Space around the key is allowed. */
bool key_parse(const char *text, KeyKind kind, Key *key, Error *error);
/* For public keys: its time depends on the bytes. An absent key equals none. */
bool key_equal(const Key *a, const Key *b);

/* Where a secret key, or a part of one that is worth hiding, starts in the text; or NULL. */
const char *key_find_secret(const char *text);

#endif
