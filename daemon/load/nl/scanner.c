#include "load/nl/scanner.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { NUMBER_CAPACITY = 80 }; /* as the lines of the AMPL solver library; a double needs 25 */

typedef struct {
    const char *text;
    size_t size;
} Word;

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

/* NUL at the end. */
static char peek(const NlScanner *scanner)
{
    return (char)(scanner_has_more(scanner) ? scanner->bytes[scanner->at] : '\0');
}

static bool sees_line_end(const NlScanner *scanner)
{
    return peek(scanner) == '\n' || peek(scanner) == '\r';
}

static void take(NlScanner *scanner, void *out, size_t size)
{
    if (scanner_require(scanner, size <= scanner->size - scanner->at)) {
        memcpy(out, scanner->bytes + scanner->at, size);
        scanner->at += size;
    }
}

static void skip_blanks(NlScanner *scanner)
{
    while (peek(scanner) == ' ' || peek(scanner) == '\t') {
        scanner->at++;
    }
}

static Word read_word(NlScanner *scanner)
{
    size_t size = scanner->is_binary ? scanner_index(scanner, INT32_MAX) : 0;
    if (!scanner->is_binary) {
        skip_blanks(scanner);
        for (const char *next = scanner->bytes + scanner->at;
             size < scanner->size - scanner->at && next[size] > ' ' && next[size] != '#';) {
            size++;
        }
    }
    Word word = {scanner->bytes + scanner->at, 0};
    if (scanner_require(scanner, size > 0 && size <= scanner->size - scanner->at)) {
        word.size = size;
        scanner->at += size;
    }
    return word;
}

char scanner_key(NlScanner *scanner)
{
    char key = '\0';
    take(scanner, &key, sizeof key);
    return key;
}

bool scanner_sees_integer(NlScanner *scanner)
{
    while (peek(scanner) > '\0' && peek(scanner) <= ' ' && !sees_line_end(scanner)) {
        scanner->at++;
    }
    return is_digit(peek(scanner)) || peek(scanner) == '-';
}

int64_t scanner_integer(NlScanner *scanner)
{
    if (scanner->is_binary) {
        int32_t stored = 0;
        take(scanner, &stored, sizeof stored);
        return stored;
    }
    skip_blanks(scanner);
    bool is_negative = peek(scanner) == '-';
    scanner->at += is_negative;
    scanner_require(scanner, is_digit(peek(scanner)));
    int64_t number = 0;
    while (is_digit(peek(scanner))) {
        number = 10 * number + (scanner->bytes[scanner->at++] - '0');
        scanner_require(scanner, number <= INT32_MAX);
    }
    return is_negative ? -number : number;
}

size_t scanner_index(NlScanner *scanner, size_t end)
{
    int64_t number = scanner_integer(scanner);
    scanner_require(scanner, scanner->is_binary || peek(scanner) <= ' ' || peek(scanner) == '#');
    return scanner_require(scanner, number >= 0 && (uint64_t)number < end) ? (size_t)number : 0;
}

static double parse_number(NlScanner *scanner)
{
    Word word = read_word(scanner);
    char text[NUMBER_CAPACITY];
    if (!scanner_require(scanner, word.size < sizeof text)) {
        return 0;
    }
    if (word.size == 1 && is_digit(word.text[0])) { /* most coefficients are 0 or 1 */
        return word.text[0] - '0';
    }
    memcpy(text, word.text, word.size);
    text[word.size] = '\0';
    char *end = NULL;
    double number = strtod(text, &end);
    return scanner_require(scanner, *end == '\0') ? number : 0;
}

double scanner_number(NlScanner *scanner, char key)
{
    if (!scanner->is_binary) {
        return parse_number(scanner);
    }
    if (key == 'l') {
        return (double)scanner_integer(scanner);
    }
    if (key == 's') {
        int16_t small = 0;
        take(scanner, &small, sizeof small);
        return small;
    }
    double number = 0;
    take(scanner, &number, sizeof number);
    return number;
}

bool scanner_word_is_one_of(NlScanner *scanner, const char *const *words)
{
    Word word = read_word(scanner);
    while (*words != NULL &&
           (strlen(*words) != word.size || memcmp(*words, word.text, word.size) != 0)) {
        words++;
    }
    return *words != NULL;
}

/* The last line needs its end too, or a number that was cut short would pass. */
void scanner_end_line(NlScanner *scanner)
{
    if (scanner->is_binary) {
        return;
    }
    while (scanner_has_more(scanner) && !sees_line_end(scanner)) {
        scanner->at++;
    }
    scanner_require(scanner, scanner_has_more(scanner));
    while (peek(scanner) == '\r') {
        scanner->at++;
    }
    scanner->at += peek(scanner) == '\n';
}

bool nl_damaged(const char *symptom, Error *error)
{
    return error_set(error, "the file is damaged or cut short (%s); write it again", symptom);
}
