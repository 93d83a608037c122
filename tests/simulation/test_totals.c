/* Sums over the network, against closed forms: under both methods, on rough networks and through
 * changes. */
#include "network.h"

#include <string.h>

static const char *const METHODS[] = {"joint", "asymm"};

/* Node i pays p^2 / (i + 1), so at the price y it makes (i + 1) y / 2. Only `user` states the
 * balance, or all if that is past the last. */
static void define_plant(Network *network, size_t node, double demand, size_t user)
{
    network_define(network, node,
                   "private p 0 ? 0 1000; param demand %.17g; total gap demand - p; min p^2/%zu%s",
                   demand, node + 1, user == node || user >= network->count ? "; gap == 0" : "");
}

static void assert_dispatched(const Network *network, size_t holders, double demand)
{
    double price = 4 * demand / (double)(holders * (holders + 1));
    double sum = demand;
    for (size_t node = 0; node < holders; node++) {
        sum -= network_report(network, node).point[0];
    }
    for (size_t node = 0; node < holders; node++) {
        NodeReport report = network_report(network, node);
        NodeReport first = network_report(network, 0);
        const Total *total = report.model->totals;
        size_t offset = report.model->variables[total->variable].offset;
        ck_assert(report.has_sums);
        assert_near(report.point[0], (double)(node + 1) * price / 2, 1e-3);
        assert_near(report.multipliers[total->row], price, 1e-3);
        assert_near(report.point[offset], sum, 1e-11);
        assert_near(sum, 0, 1e-4);
        ck_assert_double_eq(report.point[offset], first.point[offset]);
        ck_assert_double_eq(report.multipliers[total->row],
                            first.multipliers[first.model->totals->row]);
    }
}

START_TEST(all_holders_get_the_sum_and_its_price)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    size_t count = 1 + random_below(&random, MOST_NODES);
    Network *network = network_new(count, (Topology)random_below(&random, TOPOLOGY_COUNT), &random);
    size_t user = random_below(&random, 2 * count);
    for (size_t node = 0; node < count; node++) {
        define_plant(network, node, 3, user);
    }
    network_set(network, "method", METHODS[_i % 2]);
    SimOptions options = rough_network(&random);
    network_start(network, &options);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_dispatched(network, count, 3 * (double)count);
    network_free(network);
}
END_TEST

static void note_tally(void *context, size_t from, size_t to, const Buffer *frame)
{
    Reader message;
    if (frame_has_message(frame, MESSAGE_TALLY, &message)) {
        ck_assert(from < *(size_t *)context && to < *(size_t *)context);
    }
}

START_TEST(flows_keep_to_the_holders)
{
    Random random = {1};
    Network *network = network_new(8, RING, &random);
    size_t holders = 7;
    for (size_t node = 0; node < holders; node++) {
        define_plant(network, node, 3, (size_t)_i / 2 * 3);
    }
    network_define(network, holders, "private z 0 1; min z^2");
    network_set(network, "method", METHODS[_i % 2]);
    network_start(network, NULL);
    sim_set_tap(network->sim, note_tally, &holders);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_dispatched(network, holders, 21);
    ck_assert_uint_eq(node_link_report(sim_node(network->sim, holders), 0, 0).shared, 0);
    network_free(network);
}
END_TEST

static void restart(Network *network, size_t node, double demand, RestoreMode mode)
{
    Buffer state = {0};
    Error error;
    node_save(sim_node(network->sim, node), &state);
    sim_crash(network->sim, node);
    define_plant(network, node, demand, MOST_NODES);
    ck_assert_msg(sim_restart(network->sim, node, &state, mode, &error), "%s", error.text);
    buffer_free(&state);
}

START_TEST(a_total_outlasts_restarts_and_changes)
{
    Random random = {test_seed() * 100 + (uint64_t)_i};
    Network *network = network_new(5, RING, &random);
    for (size_t node = 0; node < network->count; node++) {
        define_plant(network, node, 3, MOST_NODES);
    }
    network_set(network, "method", METHODS[_i % 2]);
    SimOptions options = rough_network(&random);
    network_start(network, &options);
    for (size_t events = random_below(&random, 3000); events > 0 && sim_step(network->sim);
         events--) {
    }
    restart(network, random_below(&random, 5), 3, RESTORE_SAME_PROBLEM);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    restart(network, 1, 3, RESTORE_SAME_PROBLEM);
    assert_dispatched(network, 5, 15);
    ck_assert_ptr_nonnull(network_report(network, 1).readout.values);

    network->is_linked[2][3] = network->is_linked[3][2] = false;
    network_relink(network);
    restart(network, 2, 8, RESTORE_CHANGED_PROBLEM);
    restart(network, 3, 3, RESTORE_CHANGED_PROBLEM);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_dispatched(network, 5, 20);
    network_free(network);
}
END_TEST

static const struct {
    const char *problems[3];
    Status status;
    const char *words;
} BAD[] = {
    {{"private p 0 1; total s p; min s^2", "private p 2 1; total s p", "min 0"},
     STATUS_FAILED,
     "differ in shape"},
    {{"private p 0 1; total s p; min s^2", "min 0", "private p 0 1; total s p"},
     STATUS_FAILED,
     "not connected"},
    {{"private p 0 1; total s abs(p)", "total s 0", "total s 0; s >= 1"},
     STATUS_FAILED,
     "has a kink"},
    {{"private p 0 0 0 1; total s p; s == 5", "private p 0 0 0 1; total s p", "min 0"},
     STATUS_INFEASIBLE,
     "at 2"},
};

START_TEST(a_bad_total_is_named)
{
    Network *network = network_new(3, PATH, &(Random){1});
    for (size_t node = 0; node < network->count; node++) {
        network_define(network, node, "%s", BAD[_i].problems[node]);
    }
    ck_assert_int_eq(network_solve(network), BAD[_i].status);
    const char *reason = network_report(network, 0).reason;
    ck_assert_msg(strstr(reason, "`s`") != NULL && strstr(reason, BAD[_i].words) != NULL, "%s",
                  reason);
    network_free(network);
}
END_TEST

START_TEST(the_sum_of_kinks_is_true_where_it_does_not_bind)
{
    Network *network = network_new(2, PATH, &(Random){1});
    network_define(network, 0, "private p 0 0; total s abs(p); min (p - 1)^2; s <= 100");
    network_define(network, 1, "private p 0 0; total s abs(p); min (p + 2)^2");
    network_set(network, "method", METHODS[_i]);
    ck_assert_int_eq(network_solve(network), STATUS_CONVERGED);
    NodeReport report = network_report(network, 1);
    assert_near(report.point[report.model->variables[report.model->totals->variable].offset], 3,
                1e-5);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, all_holders_get_the_sum_and_its_price, 0, 30);
    tcase_add_loop_test(tests, flows_keep_to_the_holders, 0, 6);
    tcase_add_loop_test(tests, a_total_outlasts_restarts_and_changes, 0, 30);
    tcase_add_loop_test(tests, a_bad_total_is_named, 0, sizeof BAD / sizeof *BAD);
    tcase_add_loop_test(tests, the_sum_of_kinks_is_true_where_it_does_not_bind, 0, 2);
}
