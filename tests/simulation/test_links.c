/* Channels, frames and states under abuse, and mistakes between two nodes. */
#include "asymm/messages.h"
#include "base/memory.h"
#include "simulation/network.h"

#include <stdlib.h>
#include <string.h>

static void fill_message(Buffer *message, size_t number)
{
    Random random = {number};
    size_t size =
        number % 16 == 0 ? 3 * (size_t)PIECE_SIZE_LIMIT + 1 : 1 + random_below(&random, 40);
    buffer_clear(message);
    while (message->size < size) {
        buffer_append(message, &(char){(char)random_next(&random)}, 1);
    }
}

START_TEST(a_channel_delivers_once_and_in_order)
{
    enum { MESSAGES = 80 };
    Random random = {test_seed()};
    Channel sender = {0};
    Channel receiver = {0};
    Buffer message = {0};
    for (size_t number = 0; number < MESSAGES; number++) {
        fill_message(&message, number);
        channel_send(&sender, &message);
    }
    size_t delivered = 0;
    for (int second = 0; second < 10000 && delivered < MESSAGES; second++) {
        Piece pieces[2 * CHANNEL_WINDOW + 1];
        size_t count = 0;
        bool is_resend = false;
        while ((pieces[count] = channel_next_piece(&sender, true, second, &is_resend)).sequence >
               0) {
            count++;
        }
        /* Drawing with replacement loses, repeats and reorders. */
        for (size_t draw = 0; draw < count; draw++) {
            Arrival arrival =
                channel_accept(&receiver, pieces[random_below(&random, count)], second);
            ck_assert_int_ne(arrival, ARRIVAL_INVALID);
        }
        ck_assert(channel_acknowledge(&sender, receiver.received, second));
        for (Reader read; channel_peek(&receiver, &read); channel_pop(&receiver)) {
            fill_message(&message, delivered++);
            ck_assert(read.left == message.size && memcmp(read.at, message.data, read.left) == 0);
        }
    }
    ck_assert_uint_eq(delivered, MESSAGES);
    ck_assert_uint_eq(sender.outbox.count, 0);
    ck_assert(!channel_acknowledge(&sender, receiver.received + 1, 0));
    buffer_free(&message);
    channel_free(&sender);
    channel_free(&receiver);
}
END_TEST

START_TEST(a_channel_holds_no_more_than_its_limits)
{
    Channel receiver = {0};
    Piece piece = {CHANNEL_WINDOW + 1, true, memory_new(PIECE_SIZE_LIMIT, 1), PIECE_SIZE_LIMIT};
    ck_assert_int_eq(channel_accept(&receiver, piece, 0), ARRIVAL_INVALID);
    for (piece.sequence = 1; channel_accept(&receiver, piece, 0) == ARRIVAL_NEW; piece.sequence++) {
        ck_assert_uint_le(queue_newest(&receiver.inbox).size, MESSAGE_SIZE_LIMIT);
    }
    ck_assert_uint_eq(queue_newest(&receiver.inbox).size, MESSAGE_SIZE_LIMIT);
    free((void *)piece.bytes); /* const only as a Piece */
    channel_free(&receiver);
}
END_TEST

static Network *disc_pair(Disc *disc)
{
    Random random = {test_seed()};
    *disc = disc_draw(&random);
    Network *network = network_new(2, PATH, NULL);
    disc_define(network, 0, disc);
    disc_define(network, 1, disc);
    network_set(network, "method", "asymm");
    return network;
}

static void run_for(const Network *network, double seconds)
{
    double until = sim_now(network->sim) + seconds;
    while (sim_now(network->sim) < until && sim_step(network->sim)) {
    }
}

static LinkReport first_link(const Network *network, size_t node)
{
    return node_link_report(sim_node(network->sim, node), 0, sim_now(network->sim));
}

static void keep_last_frame(void *context, size_t from, size_t to, const Buffer *frame)
{
    if (from == 1 && to == 0) {
        buffer_clear(context);
        buffer_append(context, frame->data, frame->size);
    }
}

START_TEST(cut_and_replayed_frames_are_counted_and_change_nothing)
{
    Disc disc;
    Network *network = disc_pair(&disc);
    network_solve(network);
    uint64_t undisturbed = network_wakeups(network);

    network_start(network, NULL);
    Buffer frame = {0};
    sim_set_tap(network->sim, keep_last_frame, &frame);
    run_for(network, 0.003);
    sim_set_tap(network->sim, NULL, NULL);
    run_for(network, 0.001);
    for (size_t size = 0; size <= frame.size; size++) {
        node_receive(sim_node(network->sim, 0), 0, frame.data, size, sim_now(network->sim));
    }
    ck_assert_uint_eq(first_link(network, 0).dropped, frame.size + 1);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    ck_assert_uint_eq(network_wakeups(network), undisturbed);
    buffer_free(&frame);
    network_free(network);
}
END_TEST

START_TEST(a_message_that_is_not_finite_is_dropped_and_the_solve_recovers)
{
    Disc disc;
    Network *network = disc_pair(&disc);
    network_start(network, NULL);
    run_for(network, 0.003);
    Links *sender = network_parts(network, 1)->links;
    Buffer *out = message_begin(sender, MESSAGE_VALUES);
    wire_put_uint(out, network_report(network, 1).cycles + 1);
    wire_put_uint(out, 0);
    wire_put_numbers(out, &(double){NAN}, 1);
    link_send(sender, 0);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    ck_assert_uint_ge(first_link(network, 0).dropped, 1);
    ck_assert_uint_eq(network_report(network, 0).epoch, 2);
    assert_near(disc_error(network, &disc), 0, 1e-4);
    network_free(network);
}
END_TEST

START_TEST(optional_fields_are_found_or_passed_over)
{
    Buffer field = {0};
    while (field.size < (size_t[]){1, 3, 16, 300, 70000}[_i]) {
        wire_put_uint(&field, 5);
    }
    Buffer bytes = {0};
    wire_put_optional(&bytes, 9, &field);
    wire_put_optional(&bytes, 7, &field);
    wire_put_text(&bytes, "known");
    wire_put_optional(&bytes, 8, &field);
    Reader reader = wire_reader(bytes.data, bytes.size);
    Reader value;
    ck_assert(!wire_find_optional(&reader, 8, &value));
    ck_assert(wire_find_optional(&reader, 7, &value));
    ck_assert(value.left == field.size && wire_get_uint(&value, 5) == 5);
    char text[8];
    wire_get_text(&reader, text, sizeof text);
    Reader cut = wire_reader(reader.at, reader.left - 1);
    ck_assert(strcmp(text, "known") == 0 && wire_finish(&reader) && !wire_finish(&cut));
    buffer_free(&bytes);
    buffer_free(&field);
}
END_TEST

/* Plays a later release, which adds a field to every frame, message and ending. */
static void add_fields(void *context, size_t from, size_t to, const Buffer *bytes)
{
    (void)from;
    const Network *network = context;
    Frame frame;
    ck_assert(frame_get(bytes->data, bytes->size, &frame));
    Buffer field = {0};
    wire_put_text(&field, "new");
    Buffer piece = {0};
    buffer_append(&piece, frame.piece.bytes, frame.piece.size);
    if (piece.size > 0) {
        wire_put_optional(&piece, 1, &field);
        frame.piece = (Piece){frame.piece.sequence, false, piece.data, piece.size};
    }
    Buffer banner = {0};
    buffer_append(&banner, frame.banner.values.at, frame.banner.values.left);
    if (banner.size > 0) {
        wire_put_optional(&banner, 2, &field);
        frame.banner = (Banner){frame.banner.count + 1, wire_reader(banner.data, banner.size)};
    }
    Buffer later = {0};
    frame_put(&later, &frame);
    later.data[0]++; /* the array's length */
    wire_put_optional(&later, 3, &field);
    node_receive(sim_node(network->sim, to), 0, later.data, later.size, sim_now(network->sim));
    buffer_free(&later);
    buffer_free(&banner);
    buffer_free(&piece);
    buffer_free(&field);
}

START_TEST(a_later_release_may_add_fields_to_everything)
{
    Disc disc;
    Network *network = disc_pair(&disc);
    network_set(network, "method", _i == 0 ? "asymm" : "joint");
    SimOptions options = sim_default_options();
    options.loss = 1; /* only the altered frames arrive */
    network_start(network, &options);
    sim_set_tap(network->sim, add_fields, network);
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    ck_assert_uint_eq(network_report(network, 0).epoch, 1);
    ck_assert(network_parts(network, 0)->links->link[0].peer.has_ended);
    network_free(network);
}
END_TEST

START_TEST(a_mismatch_is_named_on_both_sides_and_can_be_mended)
{
    Disc disc;
    Network *network = disc_pair(&disc);
    if (_i == 0) {
        network_define(network, 1, "var x 3 0");
    } else {
        network->configs[1].settings.schedule = SCHEDULE_TIMER;
    }
    network_start(network, NULL);
    run_for(network, 10);
    for (size_t i = 0; i < 2; i++) {
        ck_assert_int_eq(network_report(network, i).status, STATUS_WAITING);
        ck_assert_int_eq(first_link(network, i).state, LINK_MISMATCH);
        ck_assert_ptr_nonnull(
            strstr(network_report(network, i).reason, _i == 0 ? "a vector of 3" : "timer"));
    }
    sim_crash(network->sim, 1);
    disc_define(network, 1, &disc);
    network->configs[1].settings.schedule = SCHEDULE_TURNS;
    Error error;
    ck_assert(sim_restart(network->sim, 1, NULL, RESTORE_SAME_PROBLEM, &error));
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    network_free(network);
}
END_TEST

START_TEST(a_time_limit_holds_while_a_neighbour_is_gone)
{
    Disc disc;
    Network *network = disc_pair(&disc);
    network_set(network, "time_limit", "20");
    network_start(network, NULL);
    run_for(network, 0.003);
    sim_cut_off(network->sim, 1, true);
    run_for(network, 10);
    ck_assert_int_eq(first_link(network, 0).state, LINK_SILENT);
    ck_assert_ptr_nonnull(strstr(network_report(network, 0).reason, "n1 (silent for 1"));
    ck_assert_int_eq(network_finish(network), STATUS_LIMIT);
    network_free(network);
}
END_TEST

START_TEST(a_state_opens_only_whole_and_for_its_own_problem)
{
    Disc disc;
    Network *network = disc_pair(&disc);
    network_solve(network);
    double objective = network_report(network, 0).objective;
    Buffer state = {0};
    node_save(sim_node(network->sim, 0), &state);
    Error error;
    ck_assert(!sim_restart(network->sim, 1, &state, RESTORE_SAME_PROBLEM, &error));
    ck_assert_str_eq(error.text, "it belongs to node n0");
    for (Buffer cut = {state.data, 0, 0}; cut.size < state.size; cut.size++) {
        ck_assert(!sim_restart(network->sim, 0, &cut, RESTORE_SAME_PROBLEM, &error));
        ck_assert(network_report(network, 0).point[0] == 0);
    }
    ck_assert(sim_restart(network->sim, 0, &state, RESTORE_SAME_PROBLEM, &error));
    ck_assert_int_eq(network_report(network, 0).status, STATUS_CONVERGED);
    ck_assert(network_report(network, 0).objective == objective);

    network->configs[0].settings.tolerance = 1e-8;
    ck_assert(sim_restart(network->sim, 0, &state, RESTORE_SAME_PROBLEM, &error));
    ck_assert_int_eq(network_report(network, 0).status, STATUS_WAITING);

    sim_crash(network->sim, 0);
    disc.points[0][0] += 1;
    disc_define(network, 0, &disc);
    ck_assert(!sim_restart(network->sim, 0, &state, RESTORE_SAME_PROBLEM, &error));
    ck_assert_str_eq(error.text, "it belongs to another problem");
    ck_assert(sim_restart(network->sim, 0, &state, RESTORE_CHANGED_PROBLEM, &error));
    ck_assert_int_eq(network_finish(network), STATUS_CONVERGED);
    assert_near(disc_error(network, &disc), 0, 1e-4);
    buffer_free(&state);
    network_free(network);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_channel_delivers_once_and_in_order);
    tcase_add_test(tests, a_channel_holds_no_more_than_its_limits);
    tcase_add_test(tests, cut_and_replayed_frames_are_counted_and_change_nothing);
    tcase_add_test(tests, a_message_that_is_not_finite_is_dropped_and_the_solve_recovers);
    tcase_add_loop_test(tests, optional_fields_are_found_or_passed_over, 0, 5);
    tcase_add_loop_test(tests, a_later_release_may_add_fields_to_everything, 0, 2);
    tcase_add_loop_test(tests, a_mismatch_is_named_on_both_sides_and_can_be_mended, 0, 2);
    tcase_add_test(tests, a_time_limit_holds_while_a_neighbour_is_gone);
    tcase_add_test(tests, a_state_opens_only_whole_and_for_its_own_problem);
}
