#include "config/key.h"

#include "config/files.h"
#include "config/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

enum { KEY_DIGITS = 2 * KEY_SIZE, TELLING_DIGITS = 16, Z85_SIZE = 41 };

static const char *const PREFIXES[] = {
    [KEY_PUBLIC] = "asymm-public-", [KEY_SECRET] = "asymm-secret-"};
static const char DIGITS[] = "0123456789abcdefABCDEF";
static const char SPACE[] = " \t\r\n";

KeyText key_text(const Key *key, KeyKind kind)
{
    KeyText result = {{0}};
    char *at = stpcpy(result.text, PREFIXES[kind]);
    for (size_t i = 0; i < KEY_SIZE; i++) {
        *at++ = DIGITS[key->bytes[i] >> 4];
        *at++ = DIGITS[key->bytes[i] & 0xf];
    }
    return result;
}

static bool refuse_kind(const char *text, KeyKind kind, Error *error)
{
    if (kind == KEY_PUBLIC) {
        return error_set(error, "this is not a public key, which starts with `asymm-public-`; "
                                "`asymmctl pubkey < KEY_FILE` prints one");
    }
    return error_set(error, "this is %s secret key; `asymmctl keygen` makes one",
                     text_starts_with(text, PREFIXES[KEY_PUBLIC]) ? "a public key, not a"
                                                                  : "not a");
}

/* By hand, because a key is parsed for every frame that arrives. */
static int digit_value(char digit)
{
    return digit <= '9' ? digit - '0' : 10 + (digit >= 'a' ? digit - 'a' : digit - 'A');
}

bool key_parse(const char *text, KeyKind kind, Key *key, Error *error)
{
    text += strspn(text, SPACE);
    if (!text_starts_with(text, PREFIXES[kind])) {
        return refuse_kind(text, kind, error);
    }
    const char *digits = text + strlen(PREFIXES[kind]);
    size_t count = strspn(digits, DIGITS);
    if (count != KEY_DIGITS || digits[count + strspn(digits + count, SPACE)] != '\0') {
        return error_set(error,
                         "the key is damaged: `%s` must be followed by %d hexadecimal digits and "
                         "nothing else; copy it again",
                         PREFIXES[kind], KEY_DIGITS);
    }
    for (size_t i = 0; i < KEY_SIZE; i++) {
        key->bytes[i] = (uint8_t)(16 * digit_value(digits[2 * i]) + digit_value(digits[2 * i + 1]));
    }
    key->is_set = true;
    return true;
}

bool key_equal(const Key *a, const Key *b)
{
    return a->is_set && b->is_set && memcmp(a->bytes, b->bytes, KEY_SIZE) == 0;
}

const char *key_find_secret(const char *text)
{
    static const char MARK[] = "secret-"; /* a selection with the mouse may miss the first word */
    for (const char *at = strstr(text, MARK); at != NULL; at = strstr(at + 1, MARK)) {
        if (strspn(at + strlen(MARK), DIGITS) >= TELLING_DIGITS) {
            return at;
        }
    }
    return NULL;
}

static bool derive_public_key(KeyPair *pair, Error *error)
{
    char secret[Z85_SIZE];
    char derived[Z85_SIZE];
    zmq_z85_encode(secret, pair->secret_key.bytes, KEY_SIZE);
    pair->public_key.is_set = zmq_curve_public(derived, secret) == 0 &&
                              zmq_z85_decode(pair->public_key.bytes, derived) != NULL;
    return pair->public_key.is_set ||
           error_set(error, "this ZeroMQ library lacks CURVE; install one built with libsodium");
}

bool key_pair_generate(KeyPair *pair, Error *error)
{
    if (getentropy(pair->secret_key.bytes, KEY_SIZE) != 0) {
        return error_set(error, "cannot get random bytes for a key: %s", strerror(errno));
    }
    pair->secret_key.is_set = true;
    return derive_public_key(pair, error);
}

bool key_pair_read(int descriptor, KeyPair *pair, Error *error)
{
    char text[KEY_FILE_LIMIT + 1] = "";
    size_t size = 0;
    ssize_t more = 1;
    while (more > 0 && size < KEY_FILE_LIMIT) {
        more = read(descriptor, text + size, KEY_FILE_LIMIT - size);
        size += more > 0 ? (size_t)more : 0;
    }
    if (more < 0) {
        return error_set(error, "cannot read the key: %s", strerror(errno));
    }
    return key_parse(text, KEY_SECRET, &pair->secret_key, error) && derive_public_key(pair, error);
}

/* systemd grants a service its credentials by an ACL, which shows as the group's read bit. */
static bool is_credential(const char *path)
{
    const char *named = getenv("CREDENTIALS_DIRECTORY");
    char *credentials = named != NULL ? realpath(named, NULL) : NULL;
    char *file = realpath(path, NULL);
    bool is_within = credentials != NULL && file != NULL && text_starts_with(file, credentials) &&
                     file[strlen(credentials)] == '/';
    free(file);
    free(credentials);
    return is_within;
}

static bool check_privacy(int descriptor, const char *path, Error *error)
{
    struct stat file;
    if (fstat(descriptor, &file) != 0 || !S_ISREG(file.st_mode)) {
        return error_set(error, "a key must be in a regular file");
    }
    mode_t shared = file.st_mode & (S_IRWXG | S_IRWXO);
    return shared == 0 || (shared == S_IRGRP && is_credential(path)) ||
           error_set(error,
                     "the secret key is open to other users (mode %04o); run `chmod 600` on it",
                     file.st_mode & ALLPERMS);
}

bool key_pair_load(const char *path, KeyPair *pair, Error *error)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash != NULL ? slash + 1 : path;
    bool looks_like_key = key_find_secret(path) != NULL || strspn(name, DIGITS) == KEY_DIGITS;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0 && looks_like_key) {
        return error_set(error, "this looks like a key; give the path of the file that holds it");
    }
    if (descriptor < 0) {
        return error_set(error, "%s: cannot open the key: %s%s", path, strerror(errno),
                         errno == ENOENT ? "; `asymmctl keygen > FILE` makes one" : "");
    }
    bool ok = check_privacy(descriptor, path, error) && key_pair_read(descriptor, pair, error);
    close(descriptor);
    return ok || error_wrap(error, "%s", path);
}

bool key_pair_save(const char *path, const KeyPair *pair, Error *error)
{
    Buffer line = {0};
    buffer_format(&line, "%s\n", key_text(&pair->secret_key, KEY_SECRET).text);
    bool ok = file_replace(path, &line, S_IRUSR | S_IWUSR, error);
    buffer_free(&line);
    return ok;
}
