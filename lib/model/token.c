#include "model/token.h"

#include <locale.h>
#include <stdlib.h>
#include <string.h>

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static size_t digits_size(const char *text)
{
    size_t size = 0;
    while (is_digit(text[size])) {
        size++;
    }
    return size;
}

static size_t number_size(const char *text)
{
    size_t size = digits_size(text);
    if (text[size] == '.') {
        size += 1 + digits_size(text + size + 1);
    }
    if (text[size] == 'e' || text[size] == 'E') {
        size_t exponent = size + 1 + (text[size + 1] == '+' || text[size + 1] == '-');
        if (is_digit(text[exponent])) {
            size = exponent + digits_size(text + exponent);
        }
    }
    return size;
}

/* The bytes in the UTF-8 character at `text`. */
static size_t character_size(const char *text)
{
    size_t size = 1;
    while ((unsigned char)text[0] >= 0xC0U && size < 4 &&
           ((unsigned char)text[size] & 0xC0U) == 0x80U) {
        size++;
    }
    return size;
}

/* The bytes in the Latin, Greek or Cyrillic letter or the underscore at `text`, or else 0. */
static size_t letter_size(const char *text)
{
    unsigned first = (unsigned char)text[0];
    if ((first >= 'a' && first <= 'z') || (first >= 'A' && first <= 'Z') || first == '_') {
        return 1;
    }
    if (first < 0xC0U || first >= 0xE0U || character_size(text) != 2) {
        return 0;
    }
    unsigned code = (first & 0x1FU) << 6U | ((unsigned char)text[1] & 0x3FU);
    bool is_latin = code >= 0xC0 && code <= 0x24F && code != 0xD7 && code != 0xF7;
    return is_latin || (code >= 0x391 && code <= 0x481) ? 2 : 0;
}

static size_t name_size(const char *text)
{
    size_t size = 0;
    for (size_t more = letter_size(text); more > 0;) {
        size += more;
        more = is_digit(text[size]) ? 1 : letter_size(text + size);
    }
    return size;
}

Token token_read(const char *text)
{
    while (*text == ' ' || (*text >= '\t' && *text <= '\r')) {
        text++;
    }
    if (*text == '\0') {
        return (Token){TOKEN_END, text, 0};
    }
    if (is_digit(text[0]) || (text[0] == '.' && is_digit(text[1]))) {
        return (Token){TOKEN_NUMBER, text, number_size(text)};
    }
    if (letter_size(text) > 0) {
        return (Token){TOKEN_NAME, text, name_size(text)};
    }
    bool is_pair =
        (text[0] == '*' && text[1] == '*') || (text[1] == '=' && strchr("=<>!", text[0]));
    return (Token){TOKEN_SYMBOL, text, is_pair ? 2 : character_size(text)};
}

double token_number(Token token)
{
    /* A program that embeds the library may have chosen a locale with a decimal comma. */
    locale_t plain = newlocale(LC_ALL_MASK, "C", NULL);
    if (plain == NULL) {
        abort();
    }
    double number = strtod_l(token.text, NULL, plain);
    freelocale(plain);
    return number;
}
