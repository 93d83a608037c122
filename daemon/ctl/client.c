#include "ctl/client.h"

#include "base/memory.h"
#include "common/clock.h"
#include "common/protocol.h"
#include "common/socket.h"
#include "load/endpoint.h"

#include <stdlib.h>

enum {
    RECONNECT_LIMIT_MS = 100
}; /* a daemon that is just starting is found without a visible wait */

struct Client {
    void *context;
    void **sockets;
    void **monitors; /* NULL where no key is in question */
    char *const *endpoints;
    size_t count;
};

static bool connect_to(Client *client, size_t daemon, const ClientKeys *keys, Error *error)
{
    void *socket = socket_new(client->context, ZMQ_REQ, client->endpoints[daemon], error);
    if (socket == NULL) {
        return false;
    }
    client->sockets[daemon] = socket;
    socket_set(socket, ZMQ_REQ_RELAXED, 1);   /* may ask again without a reply */
    socket_set(socket, ZMQ_REQ_CORRELATE, 1); /* and then drops the late one */
    if (keys != NULL) {
        client->monitors[daemon] = socket_watch_client(client->context, socket, error);
        if (client->monitors[daemon] == NULL ||
            (keys->daemon.is_set &&
             !socket_secure_client(socket, &keys->own, &keys->daemon, error))) {
            return false;
        }
    }
    if (endpoint_name_lacks_ipv4(client->endpoints[daemon])) {
        socket_set(socket, ZMQ_IPV6, 1); /* not always: ZeroMQ would then pass over IPv4 */
    }
    return socket_connect(socket, client->endpoints[daemon], RECONNECT_LIMIT_MS, error);
}

Client *client_open(char *const *endpoints, size_t count, const ClientKeys *keys, Error *error)
{
    Client *client = memory_new(1, sizeof *client);
    *client = (Client){
        .context = socket_context_new(count, 1, error),
        .sockets = memory_new(count, sizeof *client->sockets),
        .monitors = memory_new(count, sizeof *client->monitors),
        .endpoints = endpoints,
        .count = count,
    };
    bool is_open = client->context != NULL;
    for (size_t i = 0; is_open && i < count; i++) {
        is_open = connect_to(client, i, keys != NULL ? &keys[i] : NULL, error);
    }
    if (!is_open) {
        client_close(client);
        return NULL;
    }
    return client;
}

void client_close(Client *client)
{
    if (client == NULL) {
        return;
    }
    for (size_t i = 0; i < client->count && client->sockets[i] != NULL; i++) {
        socket_close(client->sockets[i]);
        socket_close(client->monitors[i]);
    }
    socket_context_free(client->context);
    free(client->sockets);
    free(client->monitors);
    free(client);
}

static Writer open_request(const char *request)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_count(&writer, "version", CONTROL_VERSION);
    writer_text(&writer, "request", request);
    return writer;
}

static void send_request(Client *client, size_t daemon, Writer *writer)
{
    writer_close(writer);
    /* A request that cannot be queued shows as one that is not answered. */
    zmq_send(client->sockets[daemon], writer->bytes.data, writer->bytes.size, ZMQ_DONTWAIT);
    writer_free(writer);
}

void client_send(Client *client, size_t daemon, const char *request, const char *reason)
{
    Writer writer = open_request(request);
    if (reason != NULL) {
        writer_text(&writer, "reason", reason);
    }
    send_request(client, daemon, &writer);
}

void client_send_fields(Client *client, size_t daemon, const char *request, const Object *fields)
{
    Writer writer = open_request(request);
    for (size_t i = 0; i < object_size(fields); i++) {
        writer_entry(&writer, object_entry(fields, i));
    }
    send_request(client, daemon, &writer);
}

static bool await_message(void *socket, zmq_msg_t *message, double deadline)
{
    struct pollfd descriptor = {.fd = socket_descriptor(socket), .events = POLLIN};
    while (socket_receive(socket, message) == 0) {
        if (clock_now() >= deadline) {
            return false;
        }
        clock_poll(&descriptor, 1, deadline);
    }
    return true;
}

static Answer read_reply(zmq_msg_t *message, Record *reply, Error *error)
{
    if (!record_parse(reply, zmq_msg_data(message), zmq_msg_size(message), error)) {
        return ANSWER_REFUSED;
    }
    const Object *data = object_field(record_root(reply), "data");
    if (object_entry(data, 0) != NULL) {
        reply->unpacked.data = *data; /* the record's root from now on */
        return ANSWER_GIVEN;
    }
    const Object *refusal = object_field(record_root(reply), "error");
    if (field_text(refusal, "message", error->text, sizeof error->text)[0] == '\0') {
        error_set(error, "the reply is not that of an asymm daemon");
    }
    bool is_busy = object_is(object_field(refusal, "code"), "busy");
    record_free(reply);
    return is_busy ? ANSWER_BUSY : ANSWER_REFUSED;
}

static const char *explain_silence(void *monitor)
{
    const char *cause = "is asymmd running there, and may you use its socket?";
    SocketEvent event = EVENT_NONE;
    while (monitor != NULL && (event = socket_next_event(monitor)) != EVENT_NONE) {
        if (event == EVENT_KEY_REFUSED) {
            return "it refuses your key; add your public key to its `control_keys`";
        }
        if (event == EVENT_ONE_SIDE_HAS_KEYS) {
            return "give --key-file and --node-key if, and only if, it has `control_keys`";
        }
        if (event == EVENT_BROKEN_OFF || event == EVENT_OTHER_PROTOCOL) {
            cause = "the handshake fails; check that this is its `control`, and --node-key";
        }
    }
    return cause;
}

Answer client_receive(Client *client, size_t daemon, double deadline, Record *data, Error *error)
{
    Answer answer = ANSWER_NONE;
    zmq_msg_t message;
    zmq_msg_init(&message);
    if (await_message(client->sockets[daemon], &message, deadline)) {
        answer = read_reply(&message, data, error);
    }
    if (answer == ANSWER_NONE) {
        error_set(error, "no answer from %s; %s", client->endpoints[daemon],
                  explain_silence(client->monitors[daemon]));
    } else if (answer != ANSWER_GIVEN) {
        error_wrap(error, "%s", client->endpoints[daemon]);
    }
    zmq_msg_close(&message);
    return answer;
}

bool client_await_hangup(Client *client, size_t daemon, double deadline)
{
    void *monitor = client->monitors[daemon];
    struct pollfd descriptor = {.fd = socket_descriptor(monitor), .events = POLLIN};
    for (;;) {
        SocketEvent event = socket_next_event(monitor);
        if (event == EVENT_DISCONNECTED || (event == EVENT_NONE && clock_now() >= deadline)) {
            return event == EVENT_DISCONNECTED;
        }
        if (event == EVENT_NONE) {
            clock_poll(&descriptor, 1, deadline);
        }
    }
}
