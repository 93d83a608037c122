/* The network's verdict, in the cases that real runs reach only by a race. */
#include "ctl/merge.h"
#include "support/runner.h"

#include <math.h>

typedef struct {
    const char *status;
    const char *reason;
    double violation;
    const char *finding;
} Part;

static Record results[2]; /* of the last pair, which the merged record points into */

static Record merge_pair(Part a, Part b, const SolveEnd *end)
{
    const Part parts[] = {a, b};
    for (size_t i = 0; i < 2; i++) {
        Writer writer = {0};
        writer_open_map(&writer, NULL);
        writer_text(&writer, "node", i == 0 ? "a" : "b");
        writer_text(&writer, "status", parts[i].status);
        if (parts[i].reason != NULL) {
            writer_text(&writer, "reason", parts[i].reason);
        }
        if (parts[i].finding != NULL) {
            writer_text(&writer, "finding", parts[i].finding);
        }
        writer_number(&writer, "violation", parts[i].violation);
        writer_close(&writer);
        record_free(&results[i]);
        results[i] = record_from(&writer);
    }
    const Object *roots[] = {record_root(&results[0]), record_root(&results[1])};
    return merge_results(roots, 2, end, NULL);
}

static void assert_status(const Object *result, const char *expected)
{
    char status[16];
    ck_assert_str_eq(field_text(result, "status", status, sizeof status), expected);
}

static const Part CONVERGED = {"converged", NULL, 0, NULL};

START_TEST(a_timeout_overrules_a_node_that_had_converged)
{
    SolveEnd end = {0};
    solve_end_time_out(&end, 1);
    Record merged = merge_pair(CONVERGED, (Part){"limit", "aborted", 0, NULL}, &end);
    const Object *first = object_field(object_field(record_root(&merged), "nodes"), "a");
    assert_status(record_root(&merged), "limit");
    assert_status(first, "limit");
    ck_assert(object_is(object_field(first, "reason"), end.reason.text));
    record_free(&merged);
}
END_TEST

START_TEST(a_timeout_after_all_converged_changes_nothing)
{
    SolveEnd end = {0};
    solve_end_time_out(&end, 1);
    Record merged = merge_pair(CONVERGED, CONVERGED, &end);
    assert_status(record_root(&merged), "converged");
    ck_assert_ptr_null(object_field(record_root(&merged), "reason"));
    record_free(&merged);
}
END_TEST

START_TEST(one_unconverged_node_denies_convergence)
{
    Record merged =
        merge_pair(CONVERGED, (Part){"stalled", "no progress", 0, NULL}, &(SolveEnd){0});
    assert_status(record_root(&merged), "stalled");
    record_free(&merged);
}
END_TEST

START_TEST(the_reason_gathers_the_findings)
{
    Part a = {"infeasible", "no point: a cannot; relax it", 1, "a cannot"};
    Part b = {"infeasible", "no point: nor can b; relax it", 1, "nor can b"};
    Record merged = merge_pair(a, b, &(SolveEnd){0});
    char reason[80];
    ck_assert_str_eq(field_text(record_root(&merged), "reason", reason, sizeof reason),
                     "no point: a cannot; nor can b; relax it");
    record_free(&merged);
}
END_TEST

START_TEST(an_undefined_residual_is_not_hidden)
{
    Part undefined = {"failed", "undefined", NAN, NULL};
    Part defined = {"failed", "undefined", 1, NULL};
    Record merged = merge_pair(_i ? undefined : defined, _i ? defined : undefined, &(SolveEnd){0});
    ck_assert(isnan(field_number(record_root(&merged), "violation")));
    record_free(&merged);
}
END_TEST

START_TEST(the_order_of_nodes_does_not_matter)
{
    for (Status a = STATUS_WAITING; a <= STATUS_FAILED; a++) {
        for (Status b = STATUS_WAITING; b <= STATUS_FAILED; b++) {
            Status status = status_of_network((Status[]){a, b}, 2, NULL).status;
            ck_assert_int_eq(status, status_of_network((Status[]){b, a}, 2, NULL).status);
            ck_assert(status_is_final(status) == (status_is_final(a) && status_is_final(b)));
            ck_assert(status != STATUS_CONVERGED || a == b);
        }
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, the_order_of_nodes_does_not_matter);
    tcase_add_test(tests, a_timeout_overrules_a_node_that_had_converged);
    tcase_add_test(tests, a_timeout_after_all_converged_changes_nothing);
    tcase_add_test(tests, one_unconverged_node_denies_convergence);
    tcase_add_test(tests, the_reason_gathers_the_findings);
    tcase_add_loop_test(tests, an_undefined_residual_is_not_hidden, 0, 2);
}
