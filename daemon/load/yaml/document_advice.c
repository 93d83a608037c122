#include "load/yaml/document_advice.h"

#include "common/text.h"

#include <string.h>

static const char RETYPE_SPACE[] = "the line has a no-break space; type an ordinary space instead";

bool advice_check_tag(const char *tag, Origin origin, Error *error)
{
    static const char *const HARMLESS[] = {YAML_STR_TAG,  YAML_INT_TAG, YAML_FLOAT_TAG,
                                           YAML_BOOL_TAG, YAML_SEQ_TAG, YAML_MAP_TAG,
                                           YAML_NULL_TAG};
    for (size_t i = 0; i < sizeof HARMLESS / sizeof HARMLESS[0]; i++) {
        if (tag == NULL || strcmp(tag, HARMLESS[i]) == 0) {
            return true;
        }
    }
    return error_at(error, origin,
                    "YAML reads `%s` as a tag and would drop it; remove it, or quote this "
                    "expression",
                    excerpt(tag).text);
}

bool advice_check_bare(const Value *scalar, Error *error)
{
    if (scalar->kind == VALUE_TEXT && (text_starts_with(scalar->text, NO_BREAK_SPACE) ||
                                       strstr(scalar->text, ":" NO_BREAK_SPACE) != NULL)) {
        return error_at(error, scalar->origin, "%s", RETYPE_SPACE);
    }
    return true;
}

static bool is_lone_key(const Value *map, size_t index)
{
    return index < map->count && map_key(map, index)->is_bare_in_brackets &&
           map_value(map, index)->kind == VALUE_NULL && map_value(map, index)->text[0] == '\0';
}

bool advice_check_entry(const Value *map, size_t index, Error *error)
{
    const Value *key = map_key(map, index);
    const Value *value = map_value(map, index);
    if (!value_is_scalar(key)) {
        return error_at(error, key->origin,
                        "YAML reads a list or map as a key here; use a name, or quote this "
                        "expression");
    }
    if (key->kind == VALUE_NULL && key->text[0] == '\0') {
        return error_at(error, key->origin, "a key is empty; write a name before the colon");
    }
    if (is_lone_key(map, index) && strchr(key->text, ':') != NULL) {
        return error_at(error, key->origin,
                        "YAML reads `%s` as one key; put a space after the colon",
                        excerpt(key->text).text);
    }
    if (value->is_bare_in_brackets && is_lone_key(map, index + 1) &&
        bracket_balance(value->text) > 0) {
        return error_at(error, value->origin,
                        "within { }, YAML ends `%s` at the comma; quote this expression",
                        excerpt(value->text).text);
    }
    return true;
}

bool advice_check_unused_anchor(const char *name, const Value *value, Error *error)
{
    if (value->kind == VALUE_TEXT && strspn(value->text, "+-*/^<>=") > 0) {
        return error_at(error, value->origin,
                        "YAML reads `&%s` as an anchor and leaves `%s`; remove the `&`, or quote "
                        "this expression",
                        excerpt(name).text, excerpt(value->text).text);
    }
    return true;
}

static bool move_to_line(LineCursor *cursor, size_t line)
{
    for (; cursor->line < line && *cursor->text != '\0'; cursor->line++) {
        cursor->text += strcspn(cursor->text, "\r\n");
        cursor->text += *cursor->text == '\r';
        cursor->text += *cursor->text == '\n';
    }
    return cursor->line == line;
}

/* A long sum may well go on with a minus. It takes a comparison on each side of the dash. */
unsigned advice_find_joined_row(LineCursor *cursor, const yaml_event_t *event)
{
    size_t first = event->start_mark.line;
    size_t last = event->end_mark.line;
    bool has_compared = false;
    unsigned row = 0;
    for (size_t line = first; first < last && line <= last && move_to_line(cursor, line); line++) {
        const char *text = cursor->text + strspn(cursor->text, " \t");
        if (has_compared && text_starts_with(text, "- ")) {
            row = (unsigned)line + 1;
        }
        if (strcspn(text, "<>=#\r\n") < strcspn(text, "#\r\n")) {
            if (row > 0) {
                return row;
            }
            has_compared = true;
        }
    }
    return 0;
}

static void copy_line(const char *text, size_t index, Buffer *line)
{
    for (; index > 0 && strchr(text, '\n') != NULL; index--) {
        text = strchr(text, '\n') + 1;
    }
    buffer_append(line, text, strcspn(text, "\n"));
}

static bool mentions(const char *message, const char *words)
{
    return message != NULL && strstr(message, words) != NULL;
}

/* A remedy that the look of one line suggests, or NULL. */
static const char *remedy_for_line(const char *line)
{
    if (memchr(line, '\t', strspn(line, " \t-")) != NULL) {
        return "the line is indented with a tab; use spaces";
    }
    if (strstr(line, NO_BREAK_SPACE) != NULL) {
        return RETYPE_SPACE;
    }
    if (text_starts_with(line, "```")) {
        return "remove the lines of the code fence";
    }
    return NULL;
}

static const char *remedy_for_problem(const yaml_parser_t *parser, const char *line)
{
    if (mentions(parser->problem, "escape") || mentions(parser->problem, "hexdecimal")) {
        return "use single quotes around text with a backslash";
    }
    if (mentions(parser->context, "quoted scalar")) {
        return "close the quote";
    }
    if (mentions(parser->problem, "expected ':'")) {
        return "write `key: value`, with a space after the colon";
    }
    if (mentions(parser->context, "flow")) {
        return "close each bracket and put commas between items; if an item has [ ], commas or "
               "colons of its own, quote this expression";
    }
    if (parser->problem_mark.column <= strspn(line, " ") && !mentions(parser->context, "token")) {
        return "indent the line like the others of its list or map";
    }
    return "check the indentation; if the value starts with one of [ * & ! @ - or has `: ` in it, "
           "quote this expression";
}

bool advice_explain(const yaml_parser_t *parser, const char *text, const char *file, Error *error)
{
    if (parser->error == YAML_READER_ERROR) {
        Origin origin = {.file = file,
                         .line = text_line_of(text, text + strnlen(text, parser->problem_offset))};
        return error_at(error, origin, "YAML does not allow the character U+%04X; remove it",
                        (unsigned)parser->problem_value);
    }
    /* What was left open is noticed lines later, and is best shown where it began. */
    bool left_open = mentions(parser->context, "quoted scalar") ||
                     mentions(parser->context, "simple key") ||
                     (mentions(parser->context, "flow") && !mentions(parser->context, "node"));
    size_t index = parser->problem_mark.line;
    Buffer line = {0};
    copy_line(text, index, &line);
    const char *remedy = remedy_for_line(line.data);
    Buffer noticed = {0};
    buffer_append(&noticed, "", 0);
    if (remedy == NULL && left_open && parser->context_mark.line != index) {
        buffer_format(&noticed, " on line %zu", index + 1);
        index = parser->context_mark.line;
        buffer_clear(&line);
        copy_line(text, index, &line);
        remedy = remedy_for_line(line.data);
    }
    error_at(error, (Origin){.file = file, .line = (unsigned)index + 1},
             "`%s` is not valid YAML (%s%s); %s",
             excerpt(line.data + strspn(line.data, " \t")).text,
             parser->problem != NULL ? parser->problem : "out of memory", noticed.data,
             remedy != NULL ? remedy : remedy_for_problem(parser, line.data));
    buffer_free(&noticed);
    buffer_free(&line);
    return false;
}
