/* Text, numbers and colours for the page. All that a user or a daemon wrote passes through here. */
#ifndef ASYMM_REPORT_HTML_H
#define ASYMM_REPORT_HTML_H

#include "common/record.h"

typedef struct {
    char text[48];
} Label;

/* Safe between tags, in HTML and in SVG. */
void html_text(Buffer *out, const char *text);
void html_value(Buffer *out, const Object *text);
/* Ends with an ellipsis after `limit` characters. */
void html_short_text(Buffer *out, const char *text, size_t limit);

/* To so many significant digits; a dash if it is not finite. */
Label label_number(double number, int digits);
Label label_residual(double residual);
Label label_count(uint64_t count);
Label label_bytes(uint64_t bytes);

/* The colour of a node, the same in every figure. */
Label node_colour(size_t node, size_t node_count);

#endif
