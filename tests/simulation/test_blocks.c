/* Large vectors: what a wake-up sends, and that loss and restarts are survived. */
#include "simulation/network.h"

enum { NODES = 3 };

static void note_largest(void *context, size_t from, size_t to, const Buffer *frame)
{
    (void)from;
    (void)to;
    size_t *largest = context;
    *largest = frame->size > *largest ? frame->size : *largest;
}

static Network *wide_network(size_t size)
{
    Network *network = network_new(NODES, PATH, NULL);
    for (size_t i = 0; i < NODES; i++) {
        network_define(network, i, "var x %zu 0; min sumsq(x - %zu) + (x[%zu] - 9)^2", size, i, i);
    }
    network_set(network, "method", "asymm");
    network_set(network, "step", "lbfgs");
    return network;
}

static void assert_solved(Network *network, size_t size)
{
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    for (size_t i = 0; i < NODES; i++) {
        const double *x = network_report(network, i).point;
        double worst = 0;
        for (size_t j = 0; j < size && !isnan(worst); j++) {
            worst = larger(worst, fabs(x[j] - (j < NODES ? 3 : 1)));
        }
        assert_near(worst, 0, 1e-4);
    }
}

START_TEST(messages_hold_about_one_block_through_loss_and_a_restart)
{
    enum { SIZE = 2000, BLOCKS = 20, HEADERS = 300 };
    Network *network = wide_network(SIZE);
    network_set(network, "blocks", "20");
    network_set(network, "schedule", _i == 0 ? "turns" : "timer");
    SimOptions options = sim_default_options();
    options.seed = test_seed();
    options.loss = 0.01;
    network_start(network, &options);
    size_t largest = 0;
    sim_set_tap(network->sim, note_largest, &largest);
    while (network_report(network, 1).cycles < 3 && sim_step(network->sim)) {
    }
    Buffer state = {0};
    Error error;
    node_save(sim_node(network->sim, 1), &state);
    ck_assert(sim_restart(network->sim, 1, &state, RESTORE_SAME_PROBLEM, &error));
    assert_solved(network, SIZE);
    ck_assert_uint_eq(network_report(network, 0).epoch, 2);
    ck_assert_uint_le(largest, sizeof(double) * SIZE / BLOCKS + HEADERS);
    buffer_free(&state);
    network_free(network);
}
END_TEST

START_TEST(a_vector_too_long_for_one_frame_is_cut_unasked)
{
    enum { SIZE = 60000 };
    Network *network = wide_network(SIZE);
    network_start(network, NULL);
    size_t largest = 0;
    sim_set_tap(network->sim, note_largest, &largest);
    assert_solved(network, SIZE);
    ck_assert_uint_le(largest, FRAME_SIZE_LIMIT);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, messages_hold_about_one_block_through_loss_and_a_restart, 0, 2);
    tcase_add_test(tests, a_vector_too_long_for_one_frame_is_cut_unasked);
}
