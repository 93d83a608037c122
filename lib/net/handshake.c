#include "net/handshake.h"

Reading handshake_advance(Links *links, HelloReader read_hello, void *context)
{
    bool has_met_all = true;
    for (size_t link = 0; link < links->count; link++) {
        Link *self = &links->link[link];
        Reader message;
        unsigned kind = 0;
        while (!self->peer.is_greeted && link_read(links, link, &message, &kind)) {
            bool is_accepted = wire_require(&message, kind == MESSAGE_HELLO) &&
                               read_hello(context, link, &message);
            if (!link_consume(links, link, &message)) {
                return READING_MALFORMED;
            }
            if (is_accepted) {
                self->peer.is_greeted = true;
                link_clear_problem(self);
            }
        }
        has_met_all = has_met_all && self->peer.is_greeted;
    }
    return has_met_all ? READING_COMPLETE : READING_WAITS;
}
