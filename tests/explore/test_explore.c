/* The quick part of `./run explore`, and planted faults that the searches must find. */
#include "explore/gates.h"
#include "explore/search.h"
#include "support/runner.h"

#define COUNT(items) (int)(sizeof(items) / sizeof *(items))

START_TEST(the_logic_and_is_right_on_every_graph)
{
    static const size_t CONNECTED_GRAPHS[] = {0, 1, 1, 4, 38, 728};
    size_t count = (size_t)_i;
    GateFindings findings = explore_gates(&(GateScenario){count, 0, count > 3, logic_and_update});
    ck_assert_pstr_eq(findings.fault, NULL);
    ck_assert_uint_eq(findings.graphs, CONNECTED_GRAPHS[count]);
}
END_TEST

static bool update_without_last_link(LogicAnd *gate)
{
    size_t hidden = gate->link_count > 1;
    gate->link_count -= hidden;
    bool has_risen = logic_and_update(gate);
    gate->link_count += hidden;
    return has_risen;
}

static bool update_short_of_the_top(LogicAnd *gate)
{
    return gate->level < gate->diameter && logic_and_update(gate);
}

START_TEST(planted_faults_of_the_logic_and_are_found)
{
    GateFindings findings = explore_gates(&(GateScenario){3, -1, _i, logic_and_update});
    ck_assert_pstr_eq(findings.fault, "a gate fired early");
    findings = explore_gates(&(GateScenario){3, 0, _i, update_without_last_link});
    ck_assert_pstr_eq(findings.fault, "a level ran ahead of a neighbour's");
    findings = explore_gates(&(GateScenario){3, 0, _i, update_short_of_the_top});
    ck_assert_pstr_eq(findings.fault, "the gates are stuck");
}
END_TEST

static const Scenario QUICK[] = {
    {"a", "asymm", WINDOW_ENDING, true, WITHOUT_LIMIT, 2, 1, PLANT_NONE},
    {"ab", "asymm", WINDOW_MEETING, false, WITHOUT_LIMIT, 2, 1, PLANT_NONE},
    {"ab", "asymm", WINDOW_CYCLE, false, WITHOUT_LIMIT, 2, 1, PLANT_NONE},
    {"ab", "joint", WINDOW_CYCLE, false, WITHOUT_LIMIT, 2, 1, PLANT_NONE},
    {"ab", "asymm", WINDOW_ENDING, false, WITHOUT_LIMIT, 2, 1, PLANT_NONE},
    {"ab", "joint", WINDOW_ENDING, true, WITHOUT_LIMIT, 2, 1, PLANT_NONE},
    {"ab", "joint", WINDOW_CHANGE, false, WITHOUT_LIMIT, 2, 1, PLANT_NONE},
    {"ab bc", "joint", WINDOW_CHANGE, false, 0, 0, 1, PLANT_NONE},
    /* Here a late frame of a process can follow those of its successor. */
    {"ab bc", "asymm", WINDOW_ENDING, true, 1, 0, 1, PLANT_NONE},
    {"ab ac", "joint", WINDOW_ENDING, true, 0, 2, 1, PLANT_NONE},
    {"ac bc", "asymm", WINDOW_CYCLE, false, 0, 2, 0, PLANT_NONE},
    {"ab ac bc", "joint", WINDOW_MEETING, false, 0, 0, 1, PLANT_NONE},
    {"ab ac bc", "joint", WINDOW_ENDING, true, 0, 2, 0, PLANT_NONE},
};

START_TEST(every_path_ends_well)
{
    Findings findings = explore_nodes(&QUICK[_i]);
    ck_assert_msg(findings.fault == NULL, "%s; `./run explore '[%s]'` prints the events",
                  findings.fault, QUICK[_i].graph);
    ck_assert_uint_gt(findings.open_states, 0);
    ck_assert_uint_gt(findings.ends, 0);
}
END_TEST

static const struct {
    Plant plant;
    bool leaves;
    const char *fault;
} PLANTED[] = {
    {PLANT_LEAVES_AT_ONCE, true, "a node left while it was needed"},
    {PLANT_STORES_NOTHING, true, "the last logic-AND fired early"},
    {PLANT_KEEPS_INCARNATION, false, "the network never finishes"},
    {PLANT_KEEPS_OLD_PROBLEM, false, "`converged` at a wrong point"},
    {PLANT_STOPS_CLOCK, false, "the network never finishes"},
};

START_TEST(planted_faults_of_the_driver_are_found)
{
    Findings findings = explore_nodes(
        &(Scenario){"ab", "asymm", WINDOW_ENDING, PLANTED[_i].leaves, 0, 2, 1, PLANTED[_i].plant});
    ck_assert_pstr_eq(findings.fault, PLANTED[_i].fault);
    ck_assert_uint_gt(findings.trace.size, 0);
    buffer_free(&findings.trace);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, the_logic_and_is_right_on_every_graph, 1, MOST_GATES + 1);
    tcase_add_loop_test(tests, planted_faults_of_the_logic_and_are_found, 0, 2);
    tcase_add_loop_test(tests, every_path_ends_well, 0, COUNT(QUICK));
    tcase_add_loop_test(tests, planted_faults_of_the_driver_are_found, 0, COUNT(PLANTED));
}
