/* A `set` of several nodes, under seeded crashes, lost and late notes, and failing disks. */
#include "base/random.h"
#include "server/transaction_format.h"
#include "support/runner.h"

enum { NODES = 5, CHANGES = 6, CALLERS = 2, FLIGHTS = 64, SEEDS = 5000, STEPS = 500 };

typedef struct {
    Transaction transaction;
    Record disk;
    unsigned applied; /* a bit for each change that the running problem has */
    unsigned saved;   /* the same in the checkpoint */
} Host;

typedef struct {
    uint64_t id; /* 0 while it is not calling */
    size_t next; /* the members are prepared, and then told, in this order */
    bool is_telling;
    Fate fate;
} Caller;

typedef struct {
    Random random;
    double now;
    bool has_faults;
    Record values;
    Host hosts[NODES]; /* on a ring */
    Caller callers[CALLERS];
    uint64_t last_id;
    unsigned members[CHANGES + 1]; /* a bit for each node; the lowest decides */
    unsigned decided;              /* a bit for each change whose decider has stored a commit */
    unsigned denied;               /* for each that a caller was told is cancelled */
    struct {
        Note note;
        size_t to;
    } flights[FLIGHTS];
    size_t flight_count;
} World;

static const char *const NAMES[NODES] = {"a", "b", "c", "d", "e"};

static bool strikes(World *world, size_t one_in)
{
    return world->has_faults && random_below(&world->random, one_in) == 0;
}

static size_t member_from(const World *world, uint64_t id, size_t node)
{
    while (node < NODES && !(world->members[id] >> node & 1)) {
        node++;
    }
    return node;
}

static void restart(World *world, size_t node)
{
    Host *host = &world->hosts[node];
    transaction_free(&host->transaction);
    host->transaction = transaction_new(NAMES[node]);
    host->applied = host->saved;
    Error error;
    ck_assert(host->disk.bytes.size == 0 ||
              transaction_decode(record_root(&host->disk), &host->transaction, &error));
}

/* One duty. A write that fails may have reached the disk all the same. */
static void work(World *world, size_t node)
{
    Host *host = &world->hosts[node];
    Transaction *transaction = &host->transaction;
    Duty duty = transaction_advance(transaction, world->now);
    if (duty == DUTY_NONE || strikes(world, 8)) {
        return;
    }
    if (duty == DUTY_STORE) {
        record_free(&host->disk);
        host->disk = transaction_encode(transaction, 0, record_root(&world->values));
        if (transaction->stage == STAGE_COMMITTED &&
            node == member_from(world, transaction->id, 0)) {
            world->decided |= 1U << transaction->id;
        }
    } else if (duty == DUTY_APPLY) {
        host->applied |= 1U << transaction->id;
    } else {
        host->saved = host->applied;
    }
    if (duty == DUTY_APPLY || !strikes(world, 8)) {
        transaction_did(transaction, duty);
    }
}

static void send_notes(World *world, size_t node)
{
    for (Note note; transaction_next_note(&world->hosts[node].transaction, &note);) {
        for (size_t side = 0; side < 2 && world->flight_count < FLIGHTS; side++) {
            world->flights[world->flight_count].note = note;
            world->flights[world->flight_count++].to = (node + (side ? 1 : NODES - 1)) % NODES;
        }
    }
}

static void deliver(World *world)
{
    size_t i = random_below(&world->random, world->flight_count);
    if (!strikes(world, 4)) {
        transaction_hear(&world->hosts[world->flights[i].to].transaction, &world->flights[i].note,
                         world->now);
    }
    if (!strikes(world, 4)) { /* or it comes again */
        world->flights[i] = world->flights[--world->flight_count];
    }
}

static void prepare(World *world, Caller *caller, size_t node)
{
    Transaction *transaction = &world->hosts[node].transaction;
    if (transaction->id != 0) { /* busy */
        return;
    }
    size_t decider = member_from(world, caller->id, 0);
    transaction_prepare(transaction, caller->id, NAMES[decider], 3, world->now);
    for (size_t i = decider; node == decider && i < NODES;
         i = member_from(world, caller->id, i + 1)) {
        transaction_add_member(transaction, NAMES[i]);
    }
    work(world, node);
    caller->next = node + 1;
    if (!transaction->is_stored) {
        transaction_settle(transaction, caller->id, FATE_CANCELLED, world->now);
        *caller = (Caller){.id = caller->id, .is_telling = true, .fate = FATE_CANCELLED};
    }
}

static void call(World *world, Caller *caller)
{
    if (caller->id == 0 && world->last_id < CHANGES) {
        *caller = (Caller){.id = ++world->last_id};
        world->members[caller->id] = 1 + (unsigned)random_below(&world->random, (1 << NODES) - 1);
    }
    if (caller->id == 0) {
        return;
    }
    size_t node = member_from(world, caller->id, caller->next);
    if (strikes(world, 12) || (node == NODES && caller->is_telling)) {
        caller->id = 0;
    } else if (caller->is_telling) {
        transaction_settle(&world->hosts[node].transaction, caller->id, caller->fate, world->now);
        caller->next = node + 1;
    } else if (node < NODES) {
        prepare(world, caller, node);
    } else {
        node = member_from(world, caller->id, 0);
        Transaction *decider = &world->hosts[node].transaction;
        transaction_settle(decider, caller->id, FATE_COMMITTED, world->now);
        work(world, node);
        Fate fate = transaction_fate(decider, caller->id);
        world->denied |= (unsigned)(fate == FATE_CANCELLED) << caller->id;
        *caller = (Caller){caller->id, node + 1, true, fate};
    }
}

/* A node that may step has exactly the changes that have happened, so no solve can mix. */
static bool is_consistent(const World *world)
{
    for (size_t node = 0; node < NODES; node++) {
        const Host *host = &world->hosts[node];
        unsigned due = 0;
        for (uint64_t id = 1; id <= world->last_id; id++) {
            due |= (world->members[id] >> node & 1) << id & world->decided;
        }
        if (transaction_holds_node(&host->transaction) ? host->applied & ~due
                                                       : host->applied != due) {
            return false;
        }
    }
    return (world->decided & world->denied) == 0;
}

static void step(World *world)
{
    size_t node = random_below(&world->random, NODES);
    size_t choice = random_below(&world->random, 10);
    world->now += 0.02;
    if (choice < 2 && world->has_faults) {
        call(world, &world->callers[choice]);
    } else if (choice < 6 && world->flight_count > 0) {
        deliver(world);
    } else if (strikes(world, 20)) {
        restart(world, node);
    } else {
        work(world, node);
        send_notes(world, node);
    }
}

static bool is_at_rest(const World *world)
{
    for (size_t node = 0; node < NODES; node++) {
        const Host *host = &world->hosts[node];
        if (host->transaction.id != 0 || host->saved != host->applied) {
            return false;
        }
    }
    return true;
}

static Record some_values(void)
{
    Writer writer = {0};
    writer_open_map(&writer, NULL);
    writer_open_map(&writer, "parameters");
    writer_number(&writer, "load", 60);
    writer_close(&writer);
    writer_close(&writer);
    return record_from(&writer);
}

START_TEST(all_change_or_none_and_no_doubt_lasts)
{
    size_t committed = 0;
    size_t begun = 0;
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        World world = {.random = {seed}, .has_faults = true, .values = some_values()};
        for (size_t node = 0; node < NODES; node++) {
            restart(&world, node);
        }
        /* The callers die when the faults end, at any point of their work. */
        size_t faulty_steps = random_below(&world.random, STEPS);
        for (size_t i = 0; i < faulty_steps || !is_at_rest(&world); i++) {
            world.has_faults = i < faulty_steps;
            step(&world);
            if (!is_consistent(&world) || i > (size_t)20 * STEPS) {
                ck_abort_msg("seed %d, step %zu", (int)seed, i);
            }
        }
        committed += (size_t)__builtin_popcount(world.decided);
        begun += world.last_id;
        for (size_t node = 0; node < NODES; node++) {
            transaction_free(&world.hosts[node].transaction);
            record_free(&world.hosts[node].disk);
        }
        record_free(&world.values);
    }
    ck_assert_uint_gt(committed, begun / 5);
    ck_assert_uint_lt(committed, begun - begun / 5);
}
END_TEST

START_TEST(a_note_leaves_its_frame_as_it_was)
{
    Buffer plain = {0};
    Buffer noted = {0};
    frame_put(&plain, &(Frame){.version = PROTOCOL_VERSION,
                               .sender = "a",
                               .receiver = "b",
                               .epoch = 7,
                               .sender_incarnation = 9});
    note_attach(&noted, &plain, &(Note){FATE_COMMITTED, 12, "c", 3});
    Frame frame;
    Note note;
    ck_assert(frame_get(noted.data, noted.size, &frame) && frame.epoch == 7);
    ck_assert(!note_find(plain.data, plain.size, &note));
    for (size_t size = 0; size < noted.size - plain.size; size++) {
        ck_assert(!note_find(noted.data, size, &note));
    }
    ck_assert(note_find(noted.data, noted.size, &note));
    ck_assert(note.fate == FATE_COMMITTED && note.id == 12 && note.hops == 3);
    ck_assert_str_eq(note.decider, "c");
    buffer_free(&plain);
    buffer_free(&noted);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, all_change_or_none_and_no_doubt_lasts);
    tcase_add_test(tests, a_note_leaves_its_frame_as_it_was);
}
