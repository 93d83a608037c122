/* What the daemon says of a node that is busy follows the node. */
#include "server/status_snapshot.h"
#include "simulation/network.h"

START_TEST(a_fresh_snapshot_has_the_present_point)
{
    Random random = {test_seed()};
    Disc disc = disc_draw(&random);
    Network *network = network_new(2, PATH, NULL);
    disc_define(network, 0, &disc);
    disc_define(network, 1, &disc);
    network_set(network, "method", _i == 0 ? "asymm" : "joint");
    network_start(network, NULL);
    StatusSnapshot snapshot = {0};
    for (int second = 0; sim_step(network->sim); second++) {
        status_snapshot_refresh(&snapshot, sim_node(network->sim, 0), second);
        NodeReport report = network_report(network, 0);
        ck_assert_mem_eq(snapshot.report.point, report.point, report.model->size * sizeof(double));
        ck_assert(snapshot.report.multipliers[0] == report.multipliers[0]);
    }
    ck_assert(network_report(network, 0).multipliers[0] > 0);
    status_snapshot_free(&snapshot);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_fresh_snapshot_has_the_present_point, 0, 2);
}
