#include "server/control.h"

#include "common/protocol.h"
#include "server/admission.h"

#include <math.h>
#include <sys/stat.h>

enum {
    REQUESTS_PER_PASS = 16, /* so that eager clients cannot starve the solve */
    QUEUE_LIMIT = 64,       /* requests, for each client */
    LINGER_MS = 200,        /* for the reply to a request that ends the daemon */
};

static bool bind_privately(Control *control, const char *endpoint, Error *error)
{
    mode_t mask = umask(S_IXUSR | S_IRWXG | S_IRWXO); /* an ipc socket is for its owner alone */
    bool is_bound = listener_bind(&control->listener, endpoint, error);
    umask(mask);
    return is_bound;
}

bool control_open(Control *control, void *context, const NodeFile *file, Auth *auth, Error *error)
{
    const char *endpoint = file->control;
    void *socket = socket_new(context, ZMQ_REP, endpoint, error);
    if (socket == NULL) {
        return false;
    }
    *control = (Control){
        .listener = {.socket = socket},
        .auth = auth,
        .descriptor = socket_descriptor(socket),
        .has_backlog = true,
    };
    socket_limit_frames(socket, CONTROL_REQUEST_LIMIT);
    socket_set(socket, ZMQ_RCVHWM, QUEUE_LIMIT);
    socket_set(socket, ZMQ_LINGER, LINGER_MS);
    Key secret_key = file->control_key_count > 0 ? file->keys.secret_key : (Key){0};
    if (!auth_guard(auth, DOMAIN_CONTROL, socket, &secret_key, error)) {
        return false;
    }
    admission_ration(endpoint);
    return bind_privately(control, endpoint, error);
}

void control_mend(Control *control, const NodeFile *file, const Log *log)
{
    if (!listener_is_displaced(&control->listener)) {
        return;
    }
    Error error;
    if (bind_privately(control, file->control, &error)) {
        log_line(log, NOTICE_INFO, file->name, "the control socket was gone, and is made again");
    } else {
        log_line(log, NOTICE_WARNING, file->name, "the control socket is gone: %s", error.text);
    }
    control->has_backlog = true; /* binding may have swallowed the descriptor's edge */
}

void control_close(Control *control)
{
    listener_close(&control->listener);
}

double control_prepare(const Control *control, struct pollfd *descriptor)
{
    *descriptor = (struct pollfd){.fd = control->descriptor, .events = POLLIN};
    return control->has_backlog ? -INFINITY : INFINITY;
}

/* Returns false if no request waits. REP must answer each one before it can take the next. */
static bool serve_one(const Control *control, RequestContext *context)
{
    void *socket = control->listener.socket;
    zmq_msg_t request;
    zmq_msg_init(&request);
    size_t frames = socket_receive(socket, &request);
    if (frames > 0) {
        Writer reply = {0};
        Key client = auth_sender(&request);
        if (!auth_admits(control->auth, DOMAIN_CONTROL, &client)) {
            request_refuse_malformed("this client's key is not under `control_keys`", &reply);
        } else if (frames == 1) {
            request_answer(context, zmq_msg_data(&request), zmq_msg_size(&request), &reply);
        } else {
            request_refuse_malformed("a request is one frame", &reply);
        }
        zmq_send(socket, reply.bytes.data, reply.bytes.size, ZMQ_DONTWAIT);
        writer_free(&reply);
    }
    zmq_msg_close(&request);
    return frames > 0;
}

void control_serve(Control *control, const struct pollfd *descriptor, RequestContext *context)
{
    control->has_backlog = control->has_backlog || descriptor->revents != 0;
    for (size_t i = 0; control->has_backlog && i < REQUESTS_PER_PASS; i++) {
        control->has_backlog = serve_one(control, context);
    }
}
