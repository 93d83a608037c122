/* A link may deliver any level that its sender has had, at any time and any number of times. That
 * covers every order, loss and repetition. */
#include "explore/gates.h"

#include "explore/seen.h"

typedef struct {
    uint8_t flag[MOST_GATES];
    uint8_t level[MOST_GATES];
    uint8_t heard[MOST_GATES][MOST_GATES - 1];
} Gates;

typedef struct {
    GateScenario scenario;
    size_t degree[MOST_GATES];
    size_t neighbour[MOST_GATES][MOST_GATES - 1];
    size_t bound;
    Seen seen;
    const char *fault;
} Search;

static void visit(Search *search, const Gates *gates);

static LogicAnd gate_of(const Search *search, const Gates *gates, size_t i, size_t *heard)
{
    for (size_t link = 0; link < search->degree[i]; link++) {
        heard[link] = gates->heard[i][link];
    }
    return (LogicAnd){search->bound, search->degree[i], heard, gates->flag[i], gates->level[i]};
}

static void go_on_with(Search *search, Gates gates, size_t i, const LogicAnd *gate)
{
    bool has_fired = logic_and_has_fired(gate);
    for (size_t other = 0; has_fired && other < search->scenario.count; other++) {
        if (!gates.flag[other]) {
            search->fault = "a gate fired early";
        }
    }
    if (gate->level < gates.level[i] || gate->level > search->bound + 1) {
        search->fault = "a level fell, or passed the top";
    }
    for (size_t link = 0; link < gate->link_count; link++) {
        if (!has_fired && gate->heard[link] + 1 < gate->level) { /* folding rests on this */
            search->fault = "a level ran ahead of a neighbour's";
        }
        gates.heard[i][link] = search->scenario.is_folded ? 0 : (uint8_t)gate->heard[link];
    }
    gates.level[i] = (uint8_t)gate->level;
    visit(search, &gates);
}

/* Updates gate i after every choice of what the links from `link` on have brought. */
static void hear_and_update(Search *search, const Gates *gates, size_t i, size_t link)
{
    size_t heard[MOST_GATES];
    LogicAnd gate = gate_of(search, gates, i, heard);
    if (link == search->degree[i]) {
        search->scenario.update(&gate);
        go_on_with(search, *gates, i, &gate);
        return;
    }
    Gates next = *gates;
    for (size_t level = gate.level > 0 ? gate.level - 1 : 0;
         level <= gates->level[search->neighbour[i][link]]; level++) {
        logic_and_hear(&gate, link, level);
        next.heard[i][link] = (uint8_t)heard[link];
        hear_and_update(search, &next, i, link + 1);
    }
}

static void take_single_steps(Search *search, const Gates *gates, size_t i)
{
    for (size_t link = 0; link < search->degree[i]; link++) {
        for (size_t level = 0; level <= gates->level[search->neighbour[i][link]]; level++) {
            size_t heard[MOST_GATES];
            LogicAnd gate = gate_of(search, gates, i, heard);
            logic_and_hear(&gate, link, level);
            if (heard[link] != gates->heard[i][link]) {
                go_on_with(search, *gates, i, &gate);
            }
        }
    }
    hear_and_update(search, gates, i, search->degree[i]);
}

/* Levels are bounded and never fall, so all fire in the end if one can always rise. */
static bool can_finish(const Search *search, const Gates *gates)
{
    bool have_all_fired = true;
    for (size_t i = 0; i < search->scenario.count; i++) {
        size_t heard[MOST_GATES];
        LogicAnd gate = gate_of(search, gates, i, heard);
        have_all_fired = have_all_fired && logic_and_has_fired(&gate);
        for (size_t link = 0; link < search->degree[i]; link++) {
            logic_and_hear(&gate, link, gates->level[search->neighbour[i][link]]);
        }
        if (!gate.flag || search->scenario.update(&gate)) {
            return true;
        }
    }
    return have_all_fired;
}

static void visit(Search *search, const Gates *gates)
{
    uint32_t *mark = seen_at(&search->seen, mix_bytes(0, gates, sizeof *gates));
    if (*mark != 0 || search->fault != NULL) {
        return;
    }
    *mark = 1;
    if (!can_finish(search, gates)) {
        search->fault = "the gates are stuck";
    }
    for (size_t i = 0; i < search->scenario.count; i++) {
        Gates raised = *gates;
        raised.flag[i] = true;
        visit(search, &raised);
        if (!search->scenario.is_folded) {
            take_single_steps(search, gates, i);
        } else if (gates->level[i] <= search->bound) {
            hear_and_update(search, gates, i, 0);
        }
    }
}

/* `edges` has a bit for each pair. Returns the diameter, or MOST_GATES if it is not connected. */
static size_t lay_out(Search *search, unsigned edges)
{
    size_t count = search->scenario.count;
    size_t hops[MOST_GATES][MOST_GATES] = {{0}};
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < a; b++, edges >>= 1U) {
            hops[a][b] = hops[b][a] = (edges & 1U) != 0 ? 1 : MOST_GATES;
            if (hops[a][b] == 1) {
                search->neighbour[a][search->degree[a]++] = b;
                search->neighbour[b][search->degree[b]++] = a;
            }
        }
    }
    size_t diameter = 0;
    for (size_t via = 0; via < count; via++) {
        diameter = 0;
        for (size_t a = 0; a < count; a++) {
            for (size_t b = 0; b < count; b++) {
                size_t detour = hops[a][via] + hops[via][b];
                hops[a][b] = detour < hops[a][b] ? detour : hops[a][b];
                diameter = hops[a][b] > diameter ? hops[a][b] : diameter;
            }
        }
    }
    return diameter;
}

GateFindings explore_gates(const GateScenario *scenario)
{
    GateFindings findings = {0};
    size_t pairs = scenario->count * (scenario->count - 1) / 2;
    for (unsigned edges = 0; edges < 1U << pairs && findings.fault == NULL; edges++) {
        Search search = {.scenario = *scenario};
        size_t diameter = lay_out(&search, edges);
        int bound = (int)diameter + scenario->slack;
        if (diameter < MOST_GATES) {
            search.bound = (size_t)bound;
            visit(&search, &(Gates){0});
            findings.graphs++;
            findings.states += search.seen.count;
            findings.fault = search.fault;
            seen_free(&search.seen);
        }
    }
    return findings;
}
