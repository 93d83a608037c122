#include "load/yaml/document_census.h"

#include <string.h>

typedef struct {
    const char *at;
    const char *line_start;
    const char *parent; /* the start of this line's last key or dash, or NULL */
    const char *entry;  /* the start of what may turn out to be the next one, or NULL */
    size_t open_brackets;
    size_t count;
} Census;

static bool is_blank(char c)
{
    return c == ' ' || c == '\n' || c == '\t' || c == '\0';
}

static bool is_punctuation(char c)
{
    return c == ',' || c == '[' || c == ']' || c == '{' || c == '}';
}

static bool pass_quoted(Census *census)
{
    char quote = *census->at++;
    for (; *census->at != quote || (quote == '\'' && census->at[1] == quote); census->at++) {
        census->at += *census->at == (quote == '"' ? '\\' : quote);
        if (*census->at == '\0') {
            return false;
        }
    }
    census->at++;
    return true;
}

static bool ends_bare(const Census *census, const char *at)
{
    return *at == '\0' || (*at == ':' && is_blank(at[1])) || (*at == '#' && is_blank(at[-1])) ||
           (census->open_brackets > 0 ? is_punctuation(*at) : *at == '\n');
}

/* Outside brackets, a bare scalar goes on in lines that are indented more than its key or dash. */
static bool pass_bare(Census *census)
{
    do {
        census->at++;
    } while (!ends_bare(census, census->at));
    if (census->open_brackets > 0 || *census->at != '\n') {
        return true;
    }
    const char *next_line = census->at;
    const char *next = census->at;
    for (; *next != '\0' && is_blank(*next); next++) {
        next_line = *next == '\n' ? next + 1 : next_line;
    }
    return census->parent != NULL && next - next_line <= census->parent - census->line_start;
}

/* The start or the end of a document. */
static bool is_marker(const Census *census)
{
    return census->at == census->line_start &&
           (strncmp(census->at, "---", 3) == 0 || strncmp(census->at, "...", 3) == 0) &&
           is_blank(census->at[3]);
}

/* An anchor, an alias or a tag. False if libyaml might end it elsewhere. */
static bool pass_label(Census *census)
{
    static const char NAME[] = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_-";
    bool is_tag = *census->at == '!';
    census->at += is_tag ? 2 : 1;
    census->at += strspn(census->at, NAME);
    return is_blank(*census->at) || (!is_tag && strchr(",]}:", *census->at) != NULL);
}

/* False at the end of the text, and at a form that is not followed here. */
static bool pass_token(Census *census)
{
    char c = *census->at;
    if (census->entry == NULL && !is_blank(c)) {
        census->entry = census->at;
    }
    if (c == '\n') {
        census->line_start = ++census->at;
        census->parent = census->entry = NULL;
    } else if (c == ' ' || c == '\t' || c == ',') {
        census->at++;
    } else if ((c == ':' || c == '-') && is_blank(census->at[1])) {
        census->parent = census->entry;
        census->entry = NULL;
        census->at++;
    } else if (c == '#') {
        census->at += strcspn(census->at, "\n");
    } else if (c == '[' || c == '{') {
        census->open_brackets++;
        census->count++;
        census->at++;
    } else if ((c == ']' || c == '}') && census->open_brackets > 0) {
        census->open_brackets--;
        census->at++;
    } else if (c == '"' || c == '\'') {
        census->count++;
        return pass_quoted(census);
    } else if (c == '*' || c == '&' || (c == '!' && census->at[1] == '!')) {
        census->count += c == '*';
        return pass_label(census);
    } else if (is_marker(census) && c == '-') {
        census->at += strlen("---");
        census->entry = NULL;
    } else if (strchr("|>?:%!]}", c) != NULL || is_marker(census)) {
        return false;
    } else {
        census->count++;
        return pass_bare(census);
    }
    return true;
}

Excess document_find_excess(const char *text, size_t value_limit, size_t depth_limit)
{
    /* libyaml takes these for line ends too. */
    if (strstr(text, "\xc2\x85") != NULL || strstr(text, "\u2028") != NULL ||
        strstr(text, "\u2029") != NULL) {
        return (Excess){0};
    }
    Census census = {.at = text, .line_start = text};
    while (census.count <= value_limit && census.open_brackets <= depth_limit) {
        if (!pass_token(&census)) {
            return (Excess){0};
        }
    }
    return (Excess){census.at, census.open_brackets > depth_limit};
}
