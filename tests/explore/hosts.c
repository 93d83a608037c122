#include "explore/hosts.h"

#include "asymm/algorithm.h"
#include "base/memory.h"
#include "explore/fingerprint.h"
#include "explore/seen.h"
#include "model/problem.h"
#include "node/supervisor.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Node i wants x at its target, so the optimum is their mean. */
static const double TARGETS[MOST_HOSTS] = {1, 2, 6};
static const double REVISION = 3;
static const char *const NAMES[MOST_HOSTS] = {"a", "b", "c"};
/* Loose, since every branch is followed to the end of its solve. */
static const char TOLERANCE[] = "1e-2";

enum { MOST_PIECES = 2048 };

/* The pieces that went one way on a link in this epoch, whatever their order. */
typedef struct {
    uint8_t has[MOST_PIECES];
    uint64_t sum;
} Transcript;

/* A real node, and what its driver knows. */
typedef struct {
    Node *node;
    uint32_t state;
    double now;
    bool is_stored;
    bool is_revised;
    uint64_t epoch; /* of the transcripts */
    Transcript read[MOST_HOSTS - 1];
    Transcript written[MOST_HOSTS - 1];
} Process;

typedef struct {
    size_t degree;
    size_t neighbours[MOST_HOSTS - 1];
    const char *names[MOST_HOSTS - 1];
    Model *models[2]; /* before and after a revision */
    Process process;
} Host;

typedef struct {
    uint32_t host;
    uint32_t parent;
    uint32_t input;
    size_t second_step; /* another that leads here; 0 for none, since that one is a start */
    View view;
} State;

struct Hosts {
    Scenario scenario;
    Settings settings;
    size_t count;
    Host host[MOST_HOSTS];
    State *states;
    Step *steps;
    Buffer *letters;
    size_t state_count, state_capacity, step_count, step_capacity, letter_count, letter_capacity;
    Seen state_numbers, step_numbers, letter_numbers;
    Buffer frame;
};

static void require(bool holds, const char *otherwise)
{
    if (!holds) {
        fprintf(stderr, "explore: %s\n", otherwise);
        abort();
    }
}

static Model *model_wanting(double target)
{
    Error error = {0};
    Shape scalar = {0, 1, 1};
    VariableDeclaration x = {
        .name = "x", .shape = scalar, .start = {scalar}, .lower = {scalar}, .upper = {scalar}};
    char objective[64];
    snprintf(objective, sizeof objective, "(x - %g)^2", target);
    Problem *problem = problem_new();
    require(problem_add_variable(problem, &x, (Origin){0}, &error) &&
                problem_set_objective(problem, objective, false, (Origin){0}, &error),
            error.text);
    Model *model = problem_compile(problem, &error);
    require(model != NULL, error.text);
    return model;
}

static uint32_t add_state(Hosts *hosts, State state)
{
    hosts->states =
        memory_grow(hosts->states, &hosts->state_capacity, hosts->state_count + 1, sizeof state);
    hosts->states[hosts->state_count] = state;
    return (uint32_t)hosts->state_count++;
}

Hosts *hosts_new(const Scenario *scenario)
{
    Hosts *hosts = memory_new(1, sizeof *hosts);
    hosts->scenario = *scenario;
    hosts->settings = settings_default();
    Error error = {0};
    require(settings_set(&hosts->settings, "method", scenario->method, &error) &&
                settings_set(&hosts->settings, "schedule", "turns", &error) &&
                settings_set(&hosts->settings, "tolerance", TOLERANCE, &error),
            error.text);
    for (uint32_t i = 0; i < MOST_HOSTS && strstr(scenario->graph, NAMES[i]) != NULL; i++) {
        Host *host = &hosts->host[hosts->count++];
        for (size_t j = 0; j < MOST_HOSTS; j++) {
            char edge[] = {NAMES[i < j ? i : j][0], NAMES[i < j ? j : i][0], '\0'};
            if (strstr(scenario->graph, edge) != NULL) {
                host->names[host->degree] = NAMES[j];
                host->neighbours[host->degree++] = j;
            }
        }
        host->models[0] = model_wanting(TARGETS[i]);
        host->models[1] = model_wanting(TARGETS[i] + REVISION);
        host->process.state = add_state(hosts, (State){.host = i});
    }
    return hosts;
}

void hosts_free(Hosts *hosts)
{
    for (Host *host = hosts->host; host < hosts->host + hosts->count; host++) {
        node_free(host->process.node);
        model_free(host->models[0]);
        model_free(host->models[1]);
    }
    for (size_t i = 0; i < hosts->letter_count; i++) {
        buffer_free(&hosts->letters[i]);
    }
    free(hosts->states);
    free(hosts->steps);
    free(hosts->letters);
    seen_free(&hosts->state_numbers);
    seen_free(&hosts->step_numbers);
    seen_free(&hosts->letter_numbers);
    buffer_free(&hosts->frame);
    free(hosts);
}

/* Driving a real node */

static void start(Hosts *hosts, size_t index, uint32_t input)
{
    Host *host = &hosts->host[index];
    Process *process = &host->process;
    Plant plant = hosts->scenario.plant;
    bool was_revised = input == INPUT_RESTART_SAVED && process->is_revised;
    bool is_revised = input == INPUT_RESTART_REVISED || was_revised;
    Buffer saved = {0};
    if (input == INPUT_RESTART_SAVED || is_revised) {
        node_save(process->node, &saved);
    }
    node_free(process->node);
    bool is_first = input == INPUT_START || plant == PLANT_KEEPS_INCARNATION;
    NodeConfig config = {.name = NAMES[index],
                         .neighbours = host->names,
                         .neighbour_count = host->degree,
                         .model = host->models[is_revised && plant != PLANT_KEEPS_OLD_PROBLEM],
                         .settings = hosts->settings,
                         .incarnation = 1 + index + (is_first ? 0 : MOST_HOSTS) +
                                        (was_revised ? MOST_HOSTS : 0),
                         .leaves_when_done = hosts->scenario.leaves,
                         .stores_result = plant != PLANT_STORES_NOTHING};
    Error error = {0};
    *process = (Process){.node = node_new(&config, 0, &error), .is_revised = is_revised};
    require(process->node != NULL, error.text);
    RestoreMode mode =
        input == INPUT_RESTART_REVISED ? RESTORE_CHANGED_PROBLEM : RESTORE_SAME_PROBLEM;
    require(saved.size == 0 || node_restore(process->node, saved.data, saved.size, mode, &error),
            error.text);
    process->is_stored = node_is_done(process->node);
    buffer_free(&saved);
}

static void transcribe(Process *process, Transcript *transcript, const Buffer *bytes)
{
    if (process->epoch != node_epoch(process->node)) {
        process->epoch = node_epoch(process->node);
        memset(process->read, 0, sizeof process->read);
        memset(process->written, 0, sizeof process->written);
    }
    Frame frame;
    require(frame_get(bytes->data, bytes->size, &frame), "a node sent a malformed frame");
    Piece piece = frame.piece;
    require(piece.sequence < MOST_PIECES, "a solve goes on and on");
    if (frame.epoch == process->epoch && piece.sequence != 0 && !transcript->has[piece.sequence]) {
        transcript->has[piece.sequence] = true;
        transcript->sum += mix_bytes(mix(0, piece.sequence), piece.bytes, piece.size);
    }
}

static uint32_t number_frame(Hosts *hosts, size_t from, size_t to)
{
    const Buffer *frame = &hosts->frame; /* which names both ends */
    uint32_t *number = seen_at(&hosts->letter_numbers, mix_bytes(0, frame->data, frame->size));
    if (*number == 0) {
        *number = (uint32_t)(INPUT_FIRST_FRAME * ++hosts->letter_count + MOST_HOSTS * to + from);
        hosts->letters = memory_grow(hosts->letters, &hosts->letter_capacity, hosts->letter_count,
                                     sizeof(Buffer));
        Buffer *letter = &hosts->letters[hosts->letter_count - 1];
        *letter = (Buffer){0};
        buffer_append(letter, frame->data, frame->size);
    }
    return *number;
}

/* Gives the node one input, and lets it do all that is then due. */
static Step drive(Hosts *hosts, size_t index, uint32_t input)
{
    Host *host = &hosts->host[index];
    Process *process = &host->process;
    uint64_t epoch = process->epoch;
    if (input >= INPUT_FIRST_FRAME) {
        const Buffer *letter = hosts_frame(hosts, input);
        size_t link = host->neighbours[0] == lane(input) % MOST_HOSTS ? 0 : 1;
        node_receive(process->node, link, letter->data, letter->size, process->now);
        transcribe(process, &process->read[link], letter);
        process->is_stored = process->is_stored && process->epoch == epoch;
    } else if (input == INPUT_SECOND) {
        process->now += hosts->scenario.plant != PLANT_STOPS_CLOCK;
    } else if (input == INPUT_STORED) {
        process->is_stored = true;
        node_result_stored(process->node, node_epoch(process->node));
    } else {
        start(hosts, index, input);
    }
    Step step = {0};
    while (node_deadline(process->node) <= process->now) {
        node_advance(process->node, process->now);
        node_check_invariants(process->node);
        for (size_t link = 0; node_next_frame(process->node, &hosts->frame, &link, process->now);) {
            require(step.sent_count < MOST_SENT, "a node floods its links");
            transcribe(process, &process->written[link], &hosts->frame);
            step.sent[step.sent_count++] = number_frame(hosts, index, host->neighbours[link]);
        }
    }
    node_check_invariants(process->node);
    return step;
}

static void replay(Hosts *hosts, uint32_t number)
{
    const State *state = &hosts->states[number];
    Process *process = &hosts->host[state->host].process;
    if (process->state != number && number >= hosts->count) {
        if (state->input != INPUT_RESTART_BLANK) {
            replay(hosts, state->parent);
        }
        drive(hosts, state->host, state->input);
    }
    process->state = number;
}

static View view_of(const Scenario *scenario, const Process *process)
{
    const Node *node = process->node;
    const Supervisor *supervisor = node_supervisor(node);
    NodeReport report = node_report(node, process->now);
    bool may_leave = scenario->plant == PLANT_LEAVES_AT_ONCE ? process->is_stored
                                                             : node_may_leave(node, process->now);
    View view = {.epoch = report.epoch,
                 .solve = supervisor->ending.announcement.verdict.solve,
                 .x = node_is_done(node) ? report.point[0] : 0,
                 .is_meeting = supervisor->phase <= PHASE_ROLL_CALL,
                 .is_done = node_is_done(node),
                 .is_converged = report.status == STATUS_CONVERGED,
                 .is_stored = process->is_stored,
                 .is_revised = process->is_revised,
                 .has_fired = node_all_have_result(node),
                 .has_left = scenario->leaves && may_leave};
    if (supervisor->run != NULL && supervisor->method == METHOD_ASYMM) {
        const Asymm *asymm = supervisor->run;
        bool is_stepping = asymm->stage == STAGE_PRIMAL;
        /* A short cycle vouches only for the one before it, by the pass over the tree. */
        view.frozen = 1 + asymm->cycle - (is_stepping || asymm->is_short);
        view.raised = 1 + asymm->cycle - (is_stepping && !asymm->gate.flag);
    }
    bool is_in[] = {[WINDOW_MEETING] = view.is_meeting,
                    [WINDOW_CYCLE] = supervisor->run != NULL && report.cycles == 1,
                    [WINDOW_ENDING] = view.is_done,
                    [WINDOW_CHANGE] = false};
    view.is_in_window = view.epoch == 1 && is_in[scenario->window];
    return view;
}

static uint32_t number_state(Hosts *hosts, State state)
{
    const Process *process = &hosts->host[state.host].process;
    uint64_t key = node_fingerprint(process->node, process->now);
    key = mix(mix(key, process->is_stored), process->is_revised);
    for (size_t link = 0; link < MOST_HOSTS - 1 && !node_is_done(process->node); link++) {
        key = mix(mix(key, process->read[link].sum), process->written[link].sum);
    }
    uint32_t *number = seen_at(&hosts->state_numbers, key);
    if (*number == 0) {
        state.view = view_of(&hosts->scenario, process);
        *number = add_state(hosts, state);
    }
    return *number;
}

const Step *hosts_step(Hosts *hosts, uint32_t state, uint32_t input)
{
    uint32_t *number = seen_at(&hosts->step_numbers, mix(0, (uint64_t)state << 32U | input));
    if (*number == 0) {
        uint32_t index = hosts->states[state].host;
        replay(hosts, state);
        Step step = drive(hosts, index, input);
        step.state = number_state(hosts, (State){.host = index, .parent = state, .input = input});
        step.from = state;
        step.input = input;
        hosts->host[index].process.state = step.state;
        State *reached = &hosts->states[step.state];
        if (reached->parent != state || reached->input != input) {
            reached->second_step = hosts->step_count;
        }
        *number = (uint32_t)++hosts->step_count;
        hosts->steps = memory_grow(hosts->steps, &hosts->step_capacity, *number, sizeof step);
        hosts->steps[*number - 1] = step;
    }
    return &hosts->steps[*number - 1];
}

bool hosts_audit(Hosts *hosts)
{
    for (const Step *step = hosts->steps; step < hosts->steps + hosts->step_count; step++) {
        const State state = hosts->states[step->from];
        if (state.second_step == 0) {
            continue;
        }
        replay(hosts, hosts->steps[state.second_step].from);
        drive(hosts, state.host, hosts->steps[state.second_step].input);
        Step again = drive(hosts, state.host, step->input);
        again.state = number_state(hosts, (State){.host = state.host});
        hosts->host[state.host].process.state = again.state;
        if (again.state != step->state || memcmp(again.sent, step->sent, sizeof again.sent) != 0) {
            return false;
        }
    }
    return true;
}

const View *hosts_view(const Hosts *hosts, uint32_t state)
{
    return &hosts->states[state].view;
}

const Buffer *hosts_frame(const Hosts *hosts, uint32_t frame)
{
    return &hosts->letters[frame / INPUT_FIRST_FRAME - 1];
}

size_t hosts_count(const Hosts *hosts)
{
    return hosts->count;
}

size_t hosts_degree(const Hosts *hosts, size_t host)
{
    return hosts->host[host].degree;
}

size_t hosts_state_count(const Hosts *hosts)
{
    return hosts->state_count;
}

double hosts_optimum(const Hosts *hosts, size_t revised)
{
    assert(hosts->count <= MOST_HOSTS);
    double sum = revised < MOST_HOSTS ? REVISION : 0;
    for (size_t i = 0; i < hosts->count; i++) {
        sum += TARGETS[i];
    }
    return sum / (double)hosts->count;
}
