/* The REP socket that asymmctl talks to. */
#ifndef ASYMM_SERVER_CONTROL_H
#define ASYMM_SERVER_CONTROL_H

#include "server/auth.h"
#include "server/listener.h"
#include "server/requests.h"

#include <poll.h>

/* A zeroed Control is closed. */
typedef struct {
    Listener listener;
    Auth *auth;
    int descriptor;
    bool has_backlog;
} Control;

/* Close it also after a failure. */
bool control_open(Control *control, void *context, const NodeFile *file, Auth *auth, Error *error);
void control_close(Control *control);

/* Makes the ipc socket again, if it was deleted or replaced. */
void control_mend(Control *control, const NodeFile *file, const Log *log);

/* Fills the descriptor. Returns when control_serve is due even if it does not become ready. */
double control_prepare(const Control *control, struct pollfd *descriptor);

/* After polling: answers the requests that wait. */
void control_serve(Control *control, const struct pollfd *descriptor, RequestContext *context);

#endif
