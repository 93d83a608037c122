/* A total becomes a hidden variable for the sum, and hidden rows for this node's term. */
#include "fixture.h"

#include "model/totals.h"

#include <stdio.h>

/* Any of them may be NULL. */
typedef struct {
    const char *t; /* the terms of two totals */
    const char *a;
    const char *u; /* two `let`s, in this order */
    const char *v;
    const char *objective;
} Texts;

static Model *try_compile(Texts texts, Error *error)
{
    Problem *problem = sample_problem();
    if ((texts.t == NULL || problem_add_total(problem, "t", texts.t, HERE, error)) &&
        (texts.a == NULL || problem_add_total(problem, "a", texts.a, HERE, error)) &&
        (texts.u == NULL || problem_add_let(problem, "u", texts.u, HERE, error)) &&
        (texts.v == NULL || problem_add_let(problem, "v", texts.v, HERE, error)) &&
        (texts.objective == NULL ||
         problem_set_objective(problem, texts.objective, false, HERE, error))) {
        return problem_compile(problem, error);
    }
    problem_free(problem);
    return NULL;
}

START_TEST(rows_hold_the_terms_and_variables_the_sums)
{
    Error error;
    Model *model = try_compile((Texts){"abs(u)", "k", "1 - x", "t[2]", "v - 10*a"}, &error);
    ck_assert_msg(model != NULL, "%s", error.text);
    ck_assert_uint_eq(model_own_size(model), 10);
    ck_assert_uint_eq(model_own_row_count(model), 0);
    const Total *a = &model->totals[0];
    const Total *t = &model->totals[1];
    ck_assert_str_eq(t->name, "t");
    ck_assert(t->push == PUSH_DOWN && t->need == PUSH_DOWN && a->push == PUSH_UP && a->need == 0);
    model->start[model->variables[t->variable].offset + 2] = 7;
    model->start[model->variables[a->variable].offset] = 3;
    Evaluation at = evaluate_at(model, model->start);
    ck_assert_double_eq(at.objective, -23);
    ck_assert_double_eq(at.rows[a->row], 2);
    for (size_t i = 0; i < 3; i++) {
        ck_assert_double_eq(at.rows[t->row + i], (double)i);
        ck_assert(model->is_equality[t->row + i]);
    }
    evaluation_free(&at);
    model_free(model);
}
END_TEST

static const struct {
    Texts texts;
    const char *message;
} refusals[] = {
    {{.t = "u", .u = "t + 1"}, "the `let` `u` uses total `t`, whose term uses `u`"},
    {{.t = "v", .u = "t", .v = "s"}, "define that name first"},
    {{.t = "t + s"}, "the term of total `t` uses the total `t`"},
    {{.t = "a", .a = "s"}, "the term of total `t` uses the total `a`"},
    {{.t = "s", .a = "t"}, "the term of total `a` uses the total `t`"},
    {{.t = "u", .a = "s", .u = "2*a"}, "the term of total `t` uses the total `a`"},
    {{.t = "x[0:0]"}, "must have 1 to 1000000 elements"},
    {{.t = "s <= 1"}, "a comparison can stand only in `subject_to`"},
    {{.t = "abs(s)", .objective = "-t"}, "no node gains from a larger total"},
    {{.t = "min(x)", .objective = "t^2"}, "no node gains from a smaller total"},
    {{.t = "abs(s) - max(x)", .objective = "t"}, "has a kink"},
};

START_TEST(bad_total_is_explained)
{
    Error error;
    ck_assert_ptr_null(try_compile(refusals[_i].texts, &error));
    assert_contains(error.text, "node.yaml:7: ");
    assert_contains(error.text, refusals[_i].message);
}
END_TEST

START_TEST(keywords_are_not_taken_for_totals)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(problem_add_total(problem, "T", "A.T", HERE, &error));
    ck_assert(problem_add_total(problem, "axis", "sum(A, axis=0)", HERE, &error));
    Model *model = compile(problem, "sum(T) + sum(axis)", NULL);
    ck_assert_uint_eq(model->row_count, 9);
    model_free(model);
}
END_TEST

START_TEST(a_name_is_taken_once)
{
    Error error;
    Problem *problem = sample_problem();
    ck_assert(problem_add_total(problem, "x", "s", HERE, &error));
    ck_assert_ptr_null(problem_compile(problem, &error));
    assert_contains(error.text, "`x`");
}
END_TEST

START_TEST(count_and_size_are_limited)
{
    Error error;
    Problem *problem = problem_new();
    VariableDeclaration z = {.name = "z", .shape = shape_vector(TOTAL_SIZE_LIMIT + 1)};
    ck_assert(problem_add_variable(problem, &z, HERE, &error));
    for (int i = 0; i <= TOTAL_COUNT_LIMIT; i++) {
        char name[16];
        snprintf(name, sizeof name, "t%d", i);
        ck_assert(problem_add_total(problem, name, "z", HERE, &error) == (i < TOTAL_COUNT_LIMIT));
    }
    assert_contains(error.text, "the limit of 256 totals");
    ck_assert_ptr_null(problem_compile(problem, &error));
    assert_contains(error.text, "must have 1 to 1000000 elements");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, rows_hold_the_terms_and_variables_the_sums);
    tcase_add_loop_test(tests, bad_total_is_explained, 0, COUNT(refusals));
    tcase_add_test(tests, keywords_are_not_taken_for_totals);
    tcase_add_test(tests, a_name_is_taken_once);
    tcase_add_test(tests, count_and_size_are_limited);
}
