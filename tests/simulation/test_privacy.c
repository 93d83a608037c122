/* Reads every frame of a solve, and looks for what must never leave a node. */
#include "simulation/network.h"
#include "slice/sharing.h"

#include <string.h>

enum { NODES = 4 };
enum { SHARED_X, UNDECLARED, PRIVATE_P }; /* the variables, and their places in x */
static const double DATUM = 1.234567891;

typedef struct {
    Network *network;
    Buffer traffic;
    Buffer secrets; /* every value that a variable of no one else has had */
    Buffer shared;
} Wiretap;

static void listen_in(void *context, size_t from, size_t to, const Buffer *frame)
{
    (void)to;
    Wiretap *tap = context;
    const double *x = network_parts(tap->network, from)->iterate->x;
    buffer_append(&tap->traffic, frame->data, frame->size);
    buffer_append(&tap->shared, &x[SHARED_X], sizeof(double));
    buffer_append(&tap->secrets, &x[UNDECLARED], 2 * sizeof(double));
}

static bool contains_text(const Buffer *traffic, const char *text)
{
    return memmem(traffic->data, traffic->size, text, strlen(text)) != NULL;
}

/* In either byte order: vectors are little-endian, and msgpack's own numbers big-endian. */
static bool contains_word(const Buffer *traffic, const void *word)
{
    uint64_t bits[2];
    memcpy(bits, word, sizeof *bits);
    bits[1] = __builtin_bswap64(bits[0]);
    return memmem(traffic->data, traffic->size, &bits[0], sizeof *bits) != NULL ||
           memmem(traffic->data, traffic->size, &bits[1], sizeof *bits) != NULL;
}

static size_t count_found(const Buffer *traffic, const Buffer *words)
{
    size_t found = 0;
    for (size_t at = 0; at < words->size; at += sizeof(double)) {
        found += contains_word(traffic, &words->data[at]);
    }
    return found;
}

START_TEST(private_values_and_all_names_stay_at_home)
{
    Network *network = network_new(NODES, RING, NULL);
    for (size_t i = 0; i < NODES; i++) {
        network_define(
            network, i,
            "var common 0 0.37; var lonely%zu 0 0.51; private secret 0 0.73 -9 9;"
            "min (common - %zu)^2 + (secret - %.17g*common)^2 + (lonely%zu - 3*secret)^2;"
            "secret^2 + lonely%zu^2 <= 7",
            i, i, DATUM, i, i);
    }
    network_set(network, "method", _i == 0 ? "asymm" : "joint");
    network_start(network, NULL);
    Wiretap tap = {.network = network};
    sim_set_tap(network->sim, listen_in, &tap);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);

    /* The search does find what is meant to travel. */
    const Variable *variables = network->configs[0].model->variables;
    uint64_t shared_key = sharing_hello_key(variables[SHARED_X].name);
    ck_assert(contains_word(&tap.traffic, &shared_key));
    ck_assert(contains_text(&tap.traffic, "n1"));
    ck_assert_uint_gt(count_found(&tap.traffic, &tap.shared), 10);

    uint64_t private_key = sharing_hello_key(variables[PRIVATE_P].name);
    ck_assert(!contains_word(&tap.traffic, &private_key));
    ck_assert(!contains_word(&tap.traffic, &DATUM));
    ck_assert(!contains_text(&tap.traffic, "secret"));
    ck_assert(!contains_text(&tap.traffic, "lonely"));
    ck_assert_uint_eq(count_found(&tap.traffic, &tap.secrets), 0);
    buffer_free(&tap.traffic);
    buffer_free(&tap.secrets);
    buffer_free(&tap.shared);
    network_free(network);
}
END_TEST

START_TEST(others_learn_who_failed_but_not_why)
{
    Network *network = network_new(NODES, PATH, NULL);
    for (size_t i = 0; i < NODES; i++) {
        network_define(network, i, "var x 0 1; var y 0 1; private secret 0 -4.5; min %s",
                       i == 2 ? "log(secret)" : "x^2");
    }
    network_start(network, NULL);
    Wiretap tap = {.network = network};
    sim_set_tap(network->sim, listen_in, &tap);
    ck_assert_int_eq(network_finish(network), STATUS_FAILED);
    ck_assert_ptr_nonnull(strstr(network_report(network, 2).reason, "log(secret)"));
    ck_assert_ptr_nonnull(strstr(network_report(network, 2).reason, "-4.5"));
    ck_assert_ptr_nonnull(strstr(network_report(network, 0).reason, "n2"));
    ck_assert(!contains_text(&tap.traffic, "log"));
    ck_assert(!contains_text(&tap.traffic, "4.5"));
    buffer_free(&tap.traffic);
    buffer_free(&tap.secrets);
    buffer_free(&tap.shared);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, private_values_and_all_names_stay_at_home, 0, 2);
    tcase_add_test(tests, others_learn_who_failed_but_not_why);
}
