#include "common/key.h"

#include <string.h>

/* Digits after "secret-" that count as a leak: a quarter of a key, and more than any word has. */
enum { TELLING_DIGITS = 16 };

static const char *const PREFIXES[] = {
    [KEY_PUBLIC] = "asymm-public-", [KEY_SECRET] = "asymm-secret-"};
static const char DIGITS[] = KEY_ALPHABET;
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

static bool has_prefix(const char *text, KeyKind kind)
{
    return strncmp(text, PREFIXES[kind], strlen(PREFIXES[kind])) == 0;
}

static bool refuse_kind(const char *text, KeyKind kind, Error *error)
{
    if (kind == KEY_PUBLIC) {
        return error_set(error, "this is not a public key, which starts with `asymm-public-`; "
                                "`asymmctl pubkey < KEY_FILE` prints one");
    }
    return error_set(error, "this is %s secret key; `asymmctl keygen` makes one",
                     has_prefix(text, KEY_PUBLIC) ? "a public key, not a" : "not a");
}

/* By hand, because a key is parsed for every frame that arrives. */
static int digit_value(char digit)
{
    return digit <= '9' ? digit - '0' : 10 + (digit >= 'a' ? digit - 'a' : digit - 'A');
}

bool key_parse(const char *text, KeyKind kind, Key *key, Error *error)
{
    text += strspn(text, SPACE);
    if (!has_prefix(text, kind)) {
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
