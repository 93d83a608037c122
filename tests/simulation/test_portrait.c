/* What the daemon says of a node that is busy follows the node. */
#include "server/portrait.h"
#include "simulation/network.h"

START_TEST(a_fresh_portrait_has_the_present_point)
{
    Random random = {test_seed()};
    Disc disc = disc_draw(&random);
    Network *network = network_new(2, PATH, NULL);
    disc_define(network, 0, &disc);
    disc_define(network, 1, &disc);
    network_set(network, "method", _i == 0 ? "asymm" : "joint");
    network_start(network, NULL);
    Portrait portrait = {0};
    for (int second = 0; sim_step(network->sim); second++) {
        portrait_refresh(&portrait, sim_node(network->sim, 0), second);
        NodeReport report = network_report(network, 0);
        ck_assert_mem_eq(portrait.report.point, report.point, report.model->size * sizeof(double));
        ck_assert(portrait.report.multipliers[0] == report.multipliers[0]);
    }
    ck_assert(network_report(network, 0).multipliers[0] > 0);
    portrait_free(&portrait);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_fresh_portrait_has_the_present_point, 0, 2);
}
