#include "fuzz/support/scene.h"

#include "common/report.h"
#include "load/setup.h"

#include <string.h>

enum { EVENT_LIMIT = 3000 };

static const Cluster *choose_cluster(Input *input)
{
    static const char *const PATHS[] = {
        "tests/fuzz/networks/path.yaml",       "tests/fuzz/networks/ring.yaml",
        "tests/fuzz/networks/infeasible.yaml", "tests/fuzz/networks/unbounded.yaml",
        "tests/fuzz/networks/conflict.yaml",   "tests/fuzz/networks/pinned.yaml",
        "tests/fuzz/networks/undefined.yaml",  "tests/fuzz/networks/totals.yaml",
        "tests/fuzz/networks/uncertain.yaml",  "tests/fuzz/networks/wide.yaml",
    };
    enum { COUNT = sizeof PATHS / sizeof PATHS[0] };
    static Cluster *clusters[COUNT];
    size_t choice = input_choice(input, COUNT);
    if (clusters[choice] == NULL) {
        Error error;
        clusters[choice] = cluster_load(PATHS[choice], (Overrides){0}, &error);
        require(clusters[choice] != NULL, error.text);
        require(clusters[choice]->node_count == SCENE_NODES, "a network has SCENE_NODES nodes");
    }
    return clusters[choice];
}

/* Takes the lowest digit off a number of mixed base. */
static unsigned digit(unsigned *number, unsigned base)
{
    unsigned lowest = *number % base;
    *number /= base;
    return lowest;
}

static Settings choose_settings(Input *input)
{
    unsigned number = input_byte(input);
    Settings settings = settings_default();
    settings.method = digit(&number, 3);
    settings.schedule = digit(&number, 2);
    settings.step = digit(&number, 4);
    settings.blocks = 1 + digit(&number, 2);
    settings.tolerance = digit(&number, 2) ? 0.1 : 1e-5;
    settings.safeguards = !digit(&number, 2);
    return settings;
}

/* With an observer the nodes format their notices, which quote what a neighbour sent. */
static void check_notice(void *context, const Node *node, NoticeLevel level, const char *text)
{
    (void)context, (void)node, (void)level;
    require(strlen(text) > 0, "a notice has a text");
}

static void check_frame(void *context, size_t from, size_t to, const Buffer *frame)
{
    (void)context, (void)from, (void)to;
    Frame read;
    require(frame_get(frame->data, frame->size, &read), "a node sends only well-formed frames");
}

void scene_open(Scene *scene, Input *input)
{
    const Cluster *cluster = choose_cluster(input);
    Settings settings = choose_settings(input);
    unsigned number = input_byte(input);
    SimOptions options = sim_default_options();
    if (digit(&number, 2)) {
        options.loss = options.duplication = 0.1;
        options.delay_ms[1] = 5;
    }
    settings.max_wakeups = digit(&number, 2) ? 12 : 0;
    settings.time_limit = digit(&number, 2) ? 0.01 : 0;
    bool leaves_when_done = digit(&number, 2);
    settings.drop_after = cluster->nodes[0].settings.drop_after;
    options.seed = number;
    for (size_t i = 0; i < SCENE_NODES; i++) {
        scene->configs[i] =
            setup_config(&cluster->nodes[i], (NodeObserver){.notice = check_notice});
        scene->configs[i].settings = settings;
        scene->configs[i].leaves_when_done = leaves_when_done;
    }
    Error error;
    scene->sim = sim_new(scene->configs, SCENE_NODES, &options, &error);
    require(scene->sim != NULL, error.text);
    sim_set_tap(scene->sim, check_frame, NULL);
    scene->events_left = EVENT_LIMIT;
}

void scene_close(Scene *scene)
{
    sim_free(scene->sim);
    for (size_t i = 0; i < SCENE_NODES; i++) {
        setup_config_free(&scene->configs[i]);
    }
    *scene = (Scene){0};
}

bool scene_step(Scene *scene)
{
    if (scene->events_left == 0) {
        return false;
    }
    scene->events_left--;
    return sim_step(scene->sim);
}

void scene_run(Scene *scene, size_t events)
{
    while (events > 0 && scene_step(scene)) {
        events--;
    }
}

void scene_run_some(Scene *scene, Input *input)
{
    size_t byte = input_byte(input);
    scene_run(scene, byte + byte * byte * byte / 8192);
}

static void check_report(const Node *node, double now)
{
    NodeReport report = node_report(node, now);
    require(report.status != STATUS_CONVERGED || vector_is_finite(report.point, report.model->size),
            "a converged point is finite");
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    report_write_status(&writer, node, now);
    report_write_result(&writer, node, now);
    writer_close(&writer);
    writer_free(&writer);
}

void scene_check(Scene *scene)
{
    for (size_t i = 0; i < SCENE_NODES; i++) {
        const Node *node = sim_node(scene->sim, i);
        check_report(node, sim_now(scene->sim));
        Buffer state = {0};
        Error error;
        node_save(node, &state);
        require(sim_restart(scene->sim, i, &state, RESTORE_SAME_PROBLEM, &error),
                "a node can restart from the state that it saved");
        buffer_free(&state);
    }
}
