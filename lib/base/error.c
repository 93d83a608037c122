#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void clear_fields(Error *error)
{
    error->file[0] = error->key[0] = error->node[0] = '\0';
    error->line = 0;
}

bool error_set(Error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text, sizeof error->text, format, arguments);
    va_end(arguments);
    clear_fields(error);
    return false;
}

bool error_at(Error *error, Origin origin, const char *format, ...)
{
    char text[ERROR_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    error_set(error, "%s", text);
    return error_locate(error, origin);
}

bool error_locate(Error *error, Origin origin)
{
    if (origin.file == NULL) {
        return false;
    }
    snprintf(error->file, sizeof error->file, "%s", origin.file);
    snprintf(error->key, sizeof error->key, "%s", origin.key != NULL ? origin.key : "");
    error->line = origin.line;
    if (origin.line == 0) {
        return error_wrap(error, "%s", origin.file);
    }
    return error_wrap(error, "%s:%u", origin.file, origin.line);
}

bool error_wrap(Error *error, const char *format, ...)
{
    char context[ERROR_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(context, sizeof context, format, arguments);
    va_end(arguments);
    Error whole;
    error_set(&whole, "%s: %s", context, error->text);
    memcpy(error->text, whole.text, strlen(whole.text) + 1);
    return false;
}

bool error_set_node(Error *error, const char *node)
{
    snprintf(error->node, sizeof error->node, "%s", node);
    return false;
}
