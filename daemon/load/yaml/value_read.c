/* The checked readers of value.h. */
#include "load/yaml/value.h"

#include "base/suggest.h"
#include "common/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool value_refuse(const Value *value, const char *what, const char *expected, Error *error)
{
    if (value_is_scalar(value) && value->text[0] != '\0') {
        return error_at(error, value->origin, "%s must be %s, but it is `%s`", what, expected,
                        excerpt(value->text).text);
    }
    const char *found = value->kind == VALUE_MAP ? "a map of `key: value`" : "a list";
    return error_at(error, value->origin, "%s must be %s, but it is %s", what, expected,
                    value_is_scalar(value) ? "empty" : found);
}

static bool check_key(const Value *key, const char *what, const char *const *keys, Error *error)
{
    for (size_t i = 0; keys[i] != NULL; i++) {
        if (strcmp(key->text, keys[i]) == 0) {
            return true;
        }
    }
    Suggestion suggestion = {.typed = key->text};
    Buffer remedy = {0};
    for (size_t i = 0; keys[i] != NULL; i++) {
        suggestion_offer(&suggestion, keys[i]);
        buffer_format(&remedy, "%s%s", i > 0 ? ", " : "the keys here are ", keys[i]);
    }
    if (suggestion.best != NULL) {
        buffer_clear(&remedy);
        buffer_format(&remedy, "did you mean `%s`?", suggestion.best);
    } else if (key->kind == VALUE_NUMBER && key->is_bare_in_brackets) {
        buffer_clear(&remedy);
        buffer_format(&remedy, "write decimals with a point, and several numbers as [a, b]");
    }
    error_at(error, key->origin, "unknown key `%s` in %s; %s", excerpt(key->text).text, what,
             remedy.data);
    buffer_free(&remedy);
    return false;
}

bool value_check_map(const Value *value, const char *what, const char *const *keys, Error *error)
{
    if (value == NULL || value->kind == VALUE_NULL) {
        return true;
    }
    if (value->kind != VALUE_MAP) {
        bool lacks_space = strchr(value->text, ':') != NULL;
        return value_refuse(value, what,
                            lacks_space ? "a map of `key: value`, with a space after each colon"
                                        : "a map of `key: value`",
                            error);
    }
    for (size_t i = 0; keys != NULL && i < value->count; i++) {
        if (!check_key(map_key(value, i), what, keys, error)) {
            return false;
        }
    }
    return true;
}

static bool is_infinity(const char *text)
{
    text += *text == '-' || *text == '+';
    return strcasecmp(text, ".inf") == 0 || strcasecmp(text, "inf") == 0 ||
           strcasecmp(text, "infinity") == 0;
}

bool value_number(const Value *value, const char *what, double *number, Error *error)
{
    if (is_infinity(value->text)) {
        *number = value->text[0] == '-' ? -INFINITY : INFINITY;
        return true;
    }
    if (value->kind != VALUE_NUMBER && value_kind_of(value->text) != VALUE_NUMBER) {
        return value_refuse(value, what, "a number such as 1234.5 or -1e-3", error);
    }
    *number = strtod(value->text, NULL);
    return isfinite(*number) || value_refuse(value, what, "within 1.8e308 of zero", error);
}

bool value_whole(const Value *value, const char *what, size_t low, size_t high, size_t *number,
                 Error *error)
{
    double real = 0;
    if (value_number(value, what, &real, error) && real == floor(real) && real >= (double)low &&
        real <= (double)high) {
        *number = (size_t)real;
        return true;
    }
    Error expected;
    error_set(&expected, "a whole number from %zu to %zu", low, high);
    return value_refuse(value, what, expected.text, error);
}

bool value_flag(const Value *value, const char *what, bool *flag, Error *error)
{
    *flag = strcasecmp(value->text, "true") == 0;
    return *flag || strcasecmp(value->text, "false") == 0 ||
           value_refuse(value, what, "true or false", error);
}

bool value_check_text(const Value *value, const char *what, Error *error)
{
    return value->text[0] != '\0' || value_refuse(value, what, "text", error);
}

bool value_spell(const Value *value, const char *what, Buffer *text, Error *error)
{
    if (value->kind == VALUE_MAP) {
        return error_at(error, value->origin,
                        "YAML read %s as `key: value`; put an expression with a colon in quotes",
                        what);
    }
    if (value->kind == VALUE_NULL) {
        return error_at(error, value->origin, "%s is empty; give it a value, or remove it", what);
    }
    if (value->kind != VALUE_LIST) {
        buffer_append(text, value->text, strlen(value->text));
        return true;
    }
    buffer_append(text, "[", 1);
    for (size_t i = 0; i < value->count; i++) {
        buffer_append(text, ", ", i > 0 ? 2 : 0);
        if (!value_spell(value->items[i], what, text, error)) {
            return false;
        }
    }
    buffer_append(text, "]", 1);
    return true;
}

long bracket_balance(const char *text)
{
    long balance = 0;
    for (; *text != '\0'; text++) {
        balance += (*text == '(' || *text == '[') - (*text == ')' || *text == ']');
    }
    return balance;
}
