/* The table of methods. A new one needs a folder that supplies a Method, and an entry in methods.c.
 * Its place there is its number on the wire and in checkpoints, so add at the end. */
#ifndef ASYMM_NODE_METHODS_H
#define ASYMM_NODE_METHODS_H

#include <stddef.h>

/* The places that `auto` and the drivers know by name. The highest in a network wins. */
enum { METHOD_AUTO, METHOD_JOINT, METHOD_ASYMM };

struct Method;

/* Counts METHOD_AUTO, which has a name but no Method. */
size_t method_count(void);
const struct Method *method_at(size_t method);
const char *method_name(size_t method);

#endif
