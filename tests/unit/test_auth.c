#include "common/socket.h"
#include "load/key_file.h"
#include "server/auth.h"
#include "server/warnings.h"
#include "support/runner.h"

enum { TIMEOUT_MS = 60000 };

typedef struct {
    void *context;
    void *inbox;
    char endpoint[64];
    NodeFile file;
} Host;

static KeyPair new_keys(void)
{
    Error error;
    KeyPair keys;
    ck_assert(key_pair_generate(&keys, &error));
    return keys;
}

static void *call(const Host *host, const KeyPair *keys, void **monitor)
{
    Error error;
    void *socket = socket_new(host->context, ZMQ_DEALER, host->endpoint, &error);
    *monitor = socket_watch_client(host->context, socket, &error);
    ck_assert(socket_secure_client(socket, keys, &host->file.keys.public_key, &error));
    ck_assert(socket_connect(socket, host->endpoint, 0, &error));
    zmq_send(socket, "x", 1, ZMQ_DONTWAIT);
    return socket;
}

/* Whether a message from a new connection arrives, under that connection's key. */
static bool gets_in(const Host *host, const KeyPair *keys)
{
    void *monitor = NULL;
    void *socket = call(host, keys, &monitor);
    zmq_pollitem_t items[] = {{.socket = host->inbox, .events = ZMQ_POLLIN},
                              {.socket = monitor, .events = ZMQ_POLLIN}};
    zmq_msg_t message;
    zmq_msg_init(&message);
    while (socket_receive(host->inbox, &message) == 0 &&
           socket_next_event(monitor) != EVENT_KEY_REFUSED) {
        ck_assert_int_gt(zmq_poll(items, 2, TIMEOUT_MS), 0);
    }
    Key sender = auth_sender(&message);
    ck_assert(!sender.is_set || key_equal(&sender, &keys->public_key));
    zmq_msg_close(&message);
    socket_close(socket);
    socket_close(monitor);
    return sender.is_set;
}

static void open_inbox(Host *host, Auth *auth)
{
    Error error;
    size_t size = sizeof host->endpoint;
    host->inbox = socket_new(host->context, ZMQ_DEALER, "", &error);
    ck_assert(auth_guard(auth, DOMAIN_LISTEN, host->inbox, &host->file.keys.secret_key, &error));
    ck_assert_int_eq(zmq_bind(host->inbox, "tcp://127.0.0.1:*"), 0);
    zmq_getsockopt(host->inbox, ZMQ_LAST_ENDPOINT, host->endpoint, &size);
}

START_TEST(the_allow_list_can_be_replaced)
{
    Error error;
    Log log = {.threshold = NOTICE_WARNING};
    KeyPair leaver = new_keys();
    KeyPair joiner = new_keys();
    Neighbour neighbour = {.key = leaver.public_key};
    Host host = {
        .context = socket_context_new(4, 1, &error),
        .file = {.name = "host",
                 .keys = new_keys(),
                 .neighbours = &neighbour,
                 .neighbour_count = 1},
    };
    Auth *auth = auth_open(host.context, &host.file, &log, &error);
    open_inbox(&host, auth);
    ck_assert(gets_in(&host, &leaver));
    ck_assert(!gets_in(&host, &joiner));

    neighbour.key = joiner.public_key;
    auth_allow(auth, &host.file);
    ck_assert(gets_in(&host, &joiner));
    ck_assert(!gets_in(&host, &leaver));
    ck_assert_uint_eq(auth_refusal_count(auth), 2);

    socket_close(host.inbox);
    auth_close(auth);
    socket_context_free(host.context);
}
END_TEST

START_TEST(warnings_are_rate_limited)
{
    Warnings same = {0};
    Warnings different = {0};
    size_t same_count = 0;
    size_t different_count = 0;
    for (int second = 0; second < 3 * WARNING_REPEAT_SECONDS; second++) {
        Error message;
        error_set(&message, "%d", second);
        different_count += warnings_note(&different, &message, second);
        same_count += warnings_note(&same, &(Error){.text = "again"}, second);
    }
    ck_assert_uint_eq(same_count, 3);
    ck_assert_uint_eq(different_count, 3 * (size_t)WARNING_LIMIT);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_allow_list_can_be_replaced);
    tcase_add_test(tests, warnings_are_rate_limited);
}
