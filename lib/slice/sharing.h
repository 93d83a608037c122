/* The hello: neighbours tell each other what they can share, and check that their files agree.
 * Variables are named by a hash, and private ones not at all. */
#ifndef ASYMM_SLICE_SHARING_H
#define ASYMM_SLICE_SHARING_H

#include "net/links.h"
#include "slice/settings.h"
#include "slice/slice.h"

/* Names a variable on one edge without giving its name away. */
uint64_t sharing_key(const Links *links, size_t link, const Variable *variable);
/* The same in a hello, alike on all edges, so that one index serves them all. */
uint64_t sharing_hello_key(const char *name);

/* One epoch's hellos. It borrows the slice and the links, and sends the first at once. They
 * offer the kept tree with the mark `tree`, unless that is 0. */
typedef struct Greeting Greeting;
Greeting *greeting_new(Slice *slice, Links *links, Schedule schedule, uint64_t tree);
void greeting_free(Greeting *greeting);

typedef enum { SHARING_REFUSED, SHARING_AWAITED, SHARING_AS_BEFORE, SHARING_CHANGED } Sharing;

/* Lays out the link's border, unless the hello is malformed, is at odds with this node's file, or
 * is a hub's first, which lists nothing. */
Sharing sharing_read_hello(Greeting *greeting, size_t link, Reader *hello);

/* After all hellos: warns of variables that are shared with no neighbour, though one has a name
 * that differs only in case or `_`. */
void sharing_warn_of_namesakes(const Slice *slice, Links *links);

/* After the hello, once the totals have their trees: adds what those share over the link. */
Sharing sharing_add_totals(Slice *slice, size_t link);

#endif
