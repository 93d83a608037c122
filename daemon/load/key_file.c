#include "load/key_file.h"

#include "common/files.h"
#include "common/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zmq.h>

enum { Z85_SIZE = 41 }; /* a key as ZeroMQ writes it, with its NUL */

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
    bool looks_like_key = key_find_secret(path) != NULL || strspn(name, KEY_ALPHABET) == KEY_DIGITS;
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0 && looks_like_key) {
        return error_set(error, "this looks like a key; give the path of the file that holds it");
    }
    if (descriptor < 0) {
        return error_at(error, (Origin){.file = path}, "cannot open the key: %s%s", strerror(errno),
                        errno == ENOENT ? "; `asymmctl keygen > FILE` makes one" : "");
    }
    bool ok = check_privacy(descriptor, path, error) && key_pair_read(descriptor, pair, error);
    close(descriptor);
    return ok || error_locate(error, (Origin){.file = path});
}

bool key_pair_save(const char *path, const KeyPair *pair, Error *error)
{
    Buffer line = {0};
    buffer_format(&line, "%s\n", key_text(&pair->secret_key, KEY_SECRET).text);
    bool ok = file_replace(path, &line, S_IRUSR | S_IWUSR, error);
    buffer_free(&line);
    return ok;
}
