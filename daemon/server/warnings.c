#include "server/warnings.h"

#include <string.h>

static bool may_log_again(const Warning *warning, double now)
{
    return now >= warning->logged_at + WARNING_REPEAT_SECONDS;
}

bool warnings_note(Warnings *warnings, const Error *message, double now)
{
    Warning *place = NULL;
    for (size_t i = 0; i < warnings->count; i++) {
        Warning *warning = &warnings->items[i];
        if (strcmp(warning->message.text, message->text) == 0) {
            warning->seen_at = now;
            place = may_log_again(warning, now) ? warning : NULL;
            if (place == NULL) {
                return false;
            }
            break;
        }
        if (may_log_again(warning, now)) {
            place = warning;
        }
    }
    if (place == NULL && warnings->count < WARNING_LIMIT) {
        place = &warnings->items[warnings->count++];
    }
    if (place != NULL) {
        *place = (Warning){.message = *message, .seen_at = now, .logged_at = now};
    }
    return place != NULL;
}

void warnings_write(const Warnings *warnings, Writer *list, double now)
{
    for (size_t i = 0; i < warnings->count; i++) {
        if (now < warnings->items[i].seen_at + WARNING_SHOWN_SECONDS) {
            writer_text(list, NULL, warnings->items[i].message.text);
        }
    }
}
