/* Where the systemd units put their daemons:
 *
 *     asymmd.service        /etc/asymm/node.yaml        /run/asymm/control.sock
 *     asymmd@NAME.service   /etc/asymm/NAME/node.yaml   /run/asymm-NAME/control.sock
 *
 * $ASYMM_ROOT, if it is set, stands before each path. Release returned strings with free(). */
#ifndef ASYMM_CTL_SERVICES_H
#define ASYMM_CTL_SERVICES_H

#include "base/error.h"
#include "ctl/folders.h"

typedef struct {
    char *file;
    char *endpoint;
} Service;

/* Fails unless exactly one runs; of several, the error is a list. */
bool services_find_only(Service *service, Error *error);

/* The endpoint of the service that has this file. NULL if there is none, or if the daemon is more
 * likely at `own`, the endpoint that the file gives (NULL if it cannot be read). */
char *services_control_of(const char *file, const char *own);

#endif
