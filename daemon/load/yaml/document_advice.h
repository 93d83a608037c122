/* Catches what YAML would misread in silence, and turns libyaml's errors into remedies. */
#ifndef ASYMM_LOAD_YAML_DOCUMENT_ADVICE_H
#define ASYMM_LOAD_YAML_DOCUMENT_ADVICE_H

#include "load/yaml/value.h"

#include <yaml.h>

/* `tag` may be NULL. */
bool advice_check_tag(const char *tag, Origin origin, Error *error);
bool advice_check_bare(const Value *scalar, Error *error);
bool advice_check_entry(const Value *map, size_t index, Error *error);
bool advice_check_unused_anchor(const char *name, const Value *value, Error *error);

/* A place in the text, which only moves forward. Lines count from 0. */
typedef struct {
    const char *text;
    size_t line;
} LineCursor;

/* Value.joined_line for the unquoted scalar of this event. */
unsigned advice_find_joined_row(LineCursor *cursor, const yaml_event_t *event);

/* Sets the error of a parser that failed on `text`, and returns false. */
bool advice_explain(const yaml_parser_t *parser, const char *text, const char *file, Error *error);

#endif
