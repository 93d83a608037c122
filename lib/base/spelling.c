#include "base/spelling.h"

#include "base/random.h"

#include <string.h>

/* In shorter words each letter has a meaning: vm3 and va3, flow_a and flow_b. */
enum { LONG_WORD = 4 };

/* Not ctype.h, since hosts in different locales must fold alike. */
static bool is_small(char c)
{
    return c >= 'a' && c <= 'z';
}

static bool is_capital(char c)
{
    return c >= 'A' && c <= 'Z';
}

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static void mark_long_words(Spelling *self)
{
    for (size_t first = 0; first < self->size; first++) {
        size_t end = first + 1;
        while (self->starts_word[first] && is_small(self->folded[end]) && !self->starts_word[end]) {
            end++;
        }
        for (size_t i = first; end - first >= LONG_WORD && i < end; i++) {
            self->is_in_long_word[i] = true;
        }
    }
}

Spelling spelling_of(const char *name)
{
    Spelling self = {0};
    char before = '\0';
    for (const char *at = name; *at != '\0' && self.size + 1 < SPELLING_CAPACITY; before = *at++) {
        if (*at != '_' || (is_digit(before) && is_digit(at[1]))) {
            self.starts_word[self.size] =
                !is_capital(before) && (is_capital(*at) || (is_small(*at) && !is_small(before)));
            self.folded[self.size++] = (char)(is_capital(*at) ? *at - 'A' + 'a' : *at);
        }
    }
    mark_long_words(&self);
    return self;
}

bool spellings_are_alike(const Spelling *a, const Spelling *b)
{
    const Spelling *longer = a->size >= b->size ? a : b;
    const char *first = longer->folded;
    const char *second = longer == a ? b->folded : a->folded;
    size_t i = 0;
    while (first[i] != '\0' && first[i] == second[i]) {
        i++;
    }
    if (first[i] == '\0') {
        return true;
    }
    if (a->size != b->size) {
        return longer->is_in_long_word[i] && strcmp(first + i + 1, second + i) == 0;
    }
    if (!a->is_in_long_word[i] || !b->is_in_long_word[i]) {
        return false;
    }
    if (strcmp(first + i + 1, second + i + 1) == 0) {
        return !a->starts_word[i] && !b->starts_word[i];
    }
    return first[i] == second[i + 1] && first[i + 1] == second[i] &&
           strcmp(first + i + 2, second + i + 2) == 0;
}

size_t spelling_keys(const Spelling *spelling, uint64_t keys[SPELLING_CAPACITY])
{
    size_t count = 0;
    keys[count++] = hash_text(0, spelling->folded);
    for (size_t i = 0; i < spelling->size; i++) {
        if (spelling->is_in_long_word[i]) {
            char shorter[SPELLING_CAPACITY];
            memcpy(shorter, spelling->folded, i);
            memcpy(shorter + i, spelling->folded + i + 1, spelling->size - i);
            keys[count++] = hash_text(0, shorter);
        }
    }
    return count;
}
