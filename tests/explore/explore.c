/* `./run explore [WORD]`: every search, or those whose line has WORD in it. */
#include "explore/gates.h"
#include "explore/search.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Names decide the root and the turns, so the path comes with each node in its middle. */
static const char *const GRAPHS[] = {"a", "ab", "ab ac", "ab bc", "ac bc", "ab ac bc"};
static const char *const METHODS[] = {"asymm", "joint"};
static const char *const WINDOWS[] = {"meeting", "cycle", "ending", "change"};
enum { MOST_UNFOLDED_GATES = 3, MOST_SLACK = 2 };

typedef struct {
    const char *word;
    size_t searches;
    size_t faults;
    uint64_t states;
} Tally;

static void report(Tally *tally, const char *name, uint64_t states, const char *fault)
{
    printf("%-72s %10" PRIu64 " states: %s\n", name, states, fault != NULL ? fault : "ok");
    fflush(stdout);
    tally->searches++;
    tally->faults += fault != NULL;
    tally->states += states;
}

static void run_gates(Tally *tally, GateScenario scenario)
{
    char name[100];
    snprintf(name, sizeof name, "logic-AND, %zu nodes, diameter + %d%s", scenario.count,
             scenario.slack, scenario.is_folded ? ", folded" : "");
    if (strstr(name, tally->word) != NULL) {
        GateFindings findings = explore_gates(&scenario);
        report(tally, name, findings.states, findings.fault);
    }
}

static void run_nodes(Tally *tally, Scenario scenario)
{
    char name[100];
    const char *order = scenario.overtakes == WITHOUT_LIMIT ? "any order" : "1 overtaking";
    snprintf(name, sizeof name, "[%s] %s, %s%s, %u losses, %u crash, %s", scenario.graph,
             scenario.method, WINDOWS[scenario.window], scenario.leaves ? " and leaving" : "",
             scenario.losses, scenario.crashes, scenario.overtakes > 0 ? order : "links in order");
    if (strstr(name, tally->word) != NULL) {
        Findings findings = explore_nodes(&scenario);
        report(tally, name, findings.states, findings.fault);
        fputs(findings.trace.size > 0 ? findings.trace.data : "", stdout);
        buffer_free(&findings.trace);
    }
}

static void run_window(Tally *tally, Scenario scenario)
{
    bool has_three = strchr(scenario.graph, 'c') != NULL;
    scenario.losses = has_three && scenario.window == WINDOW_CHANGE ? 1 : 2;
    scenario.crashes = 1;
    scenario.overtakes = has_three ? 0 : WITHOUT_LIMIT;
    run_nodes(tally, scenario);
    if (has_three) {
        scenario.losses = 0;
        scenario.overtakes = 1;
        run_nodes(tally, scenario);
    }
}

int main(int argc, char **argv)
{
    Tally tally = {.word = argc > 1 ? argv[1] : ""};
    for (size_t count = 1; count <= MOST_GATES; count++) {
        for (int slack = 0; slack <= MOST_SLACK; slack++) {
            run_gates(&tally,
                      (GateScenario){count, slack, count > MOST_UNFOLDED_GATES, logic_and_update});
        }
    }
    for (size_t graph = 0; graph < sizeof GRAPHS / sizeof *GRAPHS; graph++) {
        for (size_t method = 0; method < sizeof METHODS / sizeof *METHODS; method++) {
            Scenario scenario = {.graph = GRAPHS[graph], .method = METHODS[method]};
            for (int window = WINDOW_MEETING; window <= WINDOW_CHANGE; window++) {
                scenario.window = (Window)window;
                run_window(&tally, scenario);
            }
            scenario.window = WINDOW_ENDING;
            scenario.leaves = true;
            run_window(&tally, scenario);
        }
    }
    if (tally.searches == 0) {
        fprintf(stderr, "explore: no search has `%s` in its name; try `ending`\n", tally.word);
        return 2;
    }
    printf("%zu searches, %" PRIu64 " states, %zu faults\n", tally.searches, tally.states,
           tally.faults);
    return tally.faults == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
