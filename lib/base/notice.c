#include "base/notice.h"

#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

void notice(const Notices *notices, NoticeLevel level, const char *format, ...)
{
    if (notices->take == NULL) {
        return;
    }
    char text[2 * ERROR_CAPACITY];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    notices->take(notices->context, level, text);
}
