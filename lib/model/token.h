/* Cuts an expression into tokens. */
#ifndef ASYMM_MODEL_TOKEN_H
#define ASYMM_MODEL_TOKEN_H

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    TOKEN_END,
    TOKEN_NUMBER,
    TOKEN_NAME,
    TOKEN_SYMBOL, /* one character, or one of ** == <= >= != */
} TokenKind;

typedef struct {
    TokenKind kind;
    const char *text; /* points into the expression */
    size_t size;
} Token;

/* The first token of the text, after any white space. */
Token token_read(const char *text);

static inline Token token_after(Token token)
{
    return token_read(token.text + token.size);
}

static inline bool token_is(Token token, const char *text)
{
    size_t i = 0;
    while (i < token.size && token.text[i] == text[i]) {
        i++;
    }
    return i == token.size && text[i] == '\0';
}

/* The value of a TOKEN_NUMBER, whatever the locale. */
double token_number(Token token);

#endif
