/* Remarks for a log. The library prints nothing: it hands them to its driver. */
#ifndef ASYMM_BASE_NOTICE_H
#define ASYMM_BASE_NOTICE_H

typedef enum { NOTICE_DEBUG, NOTICE_INFO, NOTICE_WARNING } NoticeLevel;

typedef struct {
    void (*take)(void *context, NoticeLevel level, const char *text); /* NULL drops them */
    void *context;
} Notices;

void notice(const Notices *notices, NoticeLevel level, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
