/* What both ends of the control socket agree on. docs/control.md is the specification. */
#ifndef ASYMM_COMMON_PROTOCOL_H
#define ASYMM_COMMON_PROTOCOL_H

enum {
    CONTROL_VERSION = 1,
    CONTROL_REQUEST_LIMIT = 1 << 20, /* bytes */
};

#endif
