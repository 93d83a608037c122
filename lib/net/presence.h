/* Which links take part. Each end decides alone, and says so in its frames: a link is left out once
 * it has not worked both ways for a while, and returns once it does. Either change moves links, so
 * the caller must have ended its phase, and then begin an epoch. */
#ifndef ASYMM_NET_PRESENCE_H
#define ASYMM_NET_PRESENCE_H

#include "net/links.h"

/* Call for each admitted frame. Returns whether both ends have the link in their epoch. */
bool presence_hear(Links *links, size_t link, const Frame *frame);

/* After that: whether a link that is left out should return. `epoch` is the node's. */
bool presence_is_back(const Links *links, size_t link, const Frame *frame, uint64_t epoch);
void presence_take_back(Links *links, size_t link);

/* Call whenever the node wakes. Whether a link has been of no use for `seconds`, which may be
 * INFINITY; the second leaves all such out. */
bool presence_watch(Links *links, double seconds);
void presence_leave_out(Links *links, double seconds);

#endif
