/* Nodes with hundreds of neighbours and as many variables, which list only what is shared. */
#include "network.h"

#include <stdio.h>
#include <string.h>

enum { LEAVES = 400, MOST_HUBS = 2, NODES = LEAVES + MOST_HUBS };

/* Leaf i wants x_i at 3, and each hub wants all at 0. The hubs come last, and are neighbours. */
typedef struct {
    char names[NODES][8];
    const char *neighbours[MOST_HUBS][LEAVES + 1];
    const char *hubs[MOST_HUBS];
    NodeConfig configs[NODES];
    size_t count;
    Sim *sim;
} Star;

static Model *compile(const char *text)
{
    Network *network = network_new(1, PATH, NULL);
    network_define(network, 0, "%s", text);
    Model *model = network->configs[0].model;
    network->configs[0].model = NULL;
    network_free(network);
    return model;
}

/* The first leaf has the problem `odd`, and the last hub also the line `extra`, unless empty. */
static void star_start(Star *star, size_t hubs, const char *odd, const char *extra)
{
    star->count = LEAVES + hubs;
    for (unsigned i = 0; i < star->count; i++) {
        snprintf(star->names[i], sizeof star->names[i], "n%u", i % NODES);
        Buffer text = {0};
        NodeConfig *config = &star->configs[i];
        *config = (NodeConfig){star->names[i], star->hubs, hubs, .settings = settings_default()};
        if (i < LEAVES) {
            buffer_format(&text, "var x%u 0 0; min (x%u - 3)^2", i, i);
        } else {
            const char **neighbours = star->neighbours[i - LEAVES];
            star->hubs[i - LEAVES] = star->names[i];
            buffer_format(&text, "%s", i + 1 == star->count ? extra : "");
            for (size_t leaf = 0; leaf < LEAVES; leaf++) {
                neighbours[leaf] = star->names[leaf];
                buffer_format(&text, "var x%zu 0 0;", LEAVES - 1 - leaf);
            }
            for (size_t leaf = 0; leaf < LEAVES; leaf++) {
                buffer_format(&text, "%s x%zu^2", leaf == 0 ? "min" : " +", leaf);
            }
            neighbours[LEAVES] = star->names[i == LEAVES ? LEAVES + 1 : LEAVES];
            config->neighbours = neighbours;
            config->neighbour_count = LEAVES + hubs - 1;
        }
        config->model = compile(i == 0 && odd[0] != '\0' ? odd : text.data);
        buffer_free(&text);
    }
    SimOptions options = sim_default_options();
    Error error;
    star->sim = sim_new(star->configs, star->count, &options, &error);
    ck_assert_msg(star->sim != NULL, "%s", error.text);
}

static void star_free(Star *star)
{
    sim_free(star->sim);
    for (size_t i = 0; i < star->count; i++) {
        model_free(star->configs[i].model);
    }
}

static void note_largest(void *context, size_t from, size_t to, const Buffer *frame)
{
    size_t *largest = context;
    if (from == LEAVES && to < LEAVES && frame->size > *largest) {
        *largest = frame->size;
    }
}

/* One hub; two of one size; and two of which the later by name has more variables. */
START_TEST(hubs_meet_without_listing_every_variable_on_every_link)
{
    static Star star;
    size_t hubs = _i == 0 ? 1 : 2;
    star_start(&star, hubs, "", _i == 2 ? "var y 0 0 0 1;" : "");
    size_t largest = 0;
    sim_set_tap(star.sim, note_largest, &largest);
    while (sim_step(star.sim)) {
        if (node_supervisor(sim_node(star.sim, LEAVES))->phase > PHASE_DISCOVERY) {
            sim_set_tap(star.sim, NULL, NULL);
        }
        ck_assert(sim_now(star.sim) < 100);
    }
    ck_assert_uint_lt(largest, (size_t)2 * LEAVES); /* a full list takes 12 bytes a variable */
    for (size_t i = 0; i < LEAVES; i++) {
        NodeReport report = node_report(sim_node(star.sim, i), sim_now(star.sim));
        ck_assert_int_eq(report.status, STATUS_CONVERGED);
        assert_near(report.point[0], 3.0 / (double)(1 + hubs), 1e-4);
    }
    star_free(&star);
}
END_TEST

START_TEST(both_a_hub_and_its_neighbour_learn_of_a_mistake)
{
    static Star star;
    star_start(&star, 1, _i == 0 ? "var x0 2 0; min sum(x0^2)" : "var X_0 0 0; min X_0^2", "");
    sim_run_until(star.sim, 1);
    for (size_t i = 0; i <= LEAVES; i += LEAVES) {
        LinkReport link = node_link_report(sim_node(star.sim, i), 0, 1);
        ck_assert_ptr_nonnull(_i == 0 ? strstr(link.problem, "give it one shape")
                                      : strstr(link.warning, "differs only in case"));
    }
    star_free(&star);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, hubs_meet_without_listing_every_variable_on_every_link, 0, 3);
    tcase_add_loop_test(tests, both_a_hub_and_its_neighbour_learn_of_a_mistake, 0, 2);
}
