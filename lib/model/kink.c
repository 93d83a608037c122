#include "model/kink.h"

#include "base/memory.h"
#include "model/algebra.h"
#include "model/hidden.h"
#include "model/monotone.h"
#include "model/operation.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    Tape *tape;
    Graph *graph;
    Model *model;
    size_t term_count; /* before any rewriting */
    Interval *intervals;
    uint8_t *pushes;
    uint8_t *row_pushes; /* the same without the objective */
    Error *error;
} Rewriter;

static const char *kink_name(const Term *term)
{
    if (term->kind == TERM_SUM) {
        return term->function == FUNCTION_MAXIMUM ? "max" : "min";
    }
    return function_name(term->function);
}

static bool is_norm(const Term *term)
{
    return term->kind == TERM_FUNCTION && term->function == FUNCTION_LENGTH;
}

static bool must_go(const Term *term)
{
    return term->is_live && monotone_need(term) != 0 && !is_norm(term);
}

static bool blame(const Rewriter *self, Place place)
{
    return source_blame(&self->graph->sources[place.source], place.position, self->error);
}

/* Who pushes what */

static const Output *term_of_total(const Rewriter *self, size_t total)
{
    return &self->tape->residuals[self->tape->residual_count - self->model->total_count + total];
}

/* How the network must push a total for the kinks in this node's term; 0 if there are none. */
static Push find_need(const Rewriter *self, size_t total)
{
    memset(self->pushes, 0, self->term_count);
    self->pushes[term_of_total(self, total)->term] = PUSH_DOWN;
    monotone_spread(self->graph, self->intervals, self->pushes);
    for (size_t id = self->term_count; id-- > 1;) {
        const Term *term = &self->graph->terms[id];
        if (self->pushes[id] != 0 && must_go(term)) {
            return self->pushes[id] == monotone_need(term) ? PUSH_DOWN : PUSH_UP;
        }
    }
    return 0;
}

/* `norm(x) <= 2` never binds at the kink, so it is no reason to replace the norm. */
static TermId pushed_by_inequality(const Graph *graph, TermId residual)
{
    const Term *term = &graph->terms[residual];
    bool is_ball = term->kind == TERM_FUNCTION && term->function == FUNCTION_SUBTRACT &&
                   is_norm(&graph->terms[term->a]) && !graph->terms[term->b].varies;
    return is_ball ? graph->terms[term->a].a : residual;
}

static void find_pushes(const Rewriter *self)
{
    const Tape *tape = self->tape;
    Model *model = self->model;
    for (size_t i = 0; i < model->total_count; i++) {
        model->totals[i].need = find_need(self, i);
    }
    memset(self->pushes, 0, self->term_count);
    for (size_t i = 0; i < tape->residual_count - model->total_count; i++) {
        const Output *row = &tape->residuals[i];
        self->pushes[row->is_equality ? row->term : pushed_by_inequality(self->graph, row->term)] |=
            row->is_equality ? PUSH_BOTH : PUSH_DOWN;
    }
    for (size_t i = 0; i < model->total_count; i++) {
        Push need = model->totals[i].need;
        self->pushes[term_of_total(self, i)->term] |= (uint8_t)(need != 0 ? need : PUSH_BOTH);
    }
    monotone_push_domains(self->graph, self->intervals, self->pushes);
    monotone_spread(self->graph, self->intervals, self->pushes);
    memcpy(self->row_pushes, self->pushes, self->term_count);
    self->pushes[tape->objective.term] |= PUSH_DOWN;
    monotone_spread(self->graph, self->intervals, self->pushes);
}

static bool check_exact(const Rewriter *self, TermId id)
{
    const Term *term = &self->graph->terms[id];
    Push need = monotone_need(term);
    if ((self->pushes[id] | need) == need) {
        return true;
    }
    bool is_convex = need == PUSH_DOWN;
    error_set(self->error,
              "`%s` has a kink, which can be solved exactly only where a %s value of it is never "
              "worse: %s, or on the %s side of an inequality. Here the problem may gain from a %s "
              "one; use it so, bound what multiplies it to one sign, or solve each case on its own",
              kink_name(term), is_convex ? "smaller" : "larger",
              is_convex ? "minimized" : "maximized", is_convex ? "lesser" : "greater",
              is_convex ? "larger" : "smaller");
    return blame(self, term->place);
}

/* Rewriting */

static bool add_row(const Rewriter *self, const char *name, TermId lesser_side, TermId greater_side)
{
    TermId row =
        algebra_binary(self->graph, FUNCTION_SUBTRACT, lesser_side, greater_side, self->error);
    return row != NO_TERM && hidden_add_rows(self->tape, self->model, name, row, self->error);
}

/* A side that is constant is a bound. */
static bool add_side(const Rewriter *self, const Kink *kink, const char *name, size_t k)
{
    const Term *original = &kink->original;
    bool is_below = original->function == FUNCTION_MAXIMUM;
    TermId side = term_operand(original, k);
    TermId helper = kink->id;
    if (original->kind == TERM_SUM) {
        helper = algebra_view(self->graph, helper, graph_shape(self->graph, side),
                              original->views[0], self->error);
    }
    if (self->graph->terms[side].varies) {
        return add_row(self, name, is_below ? side : helper, is_below ? helper : side);
    }
    double *bound = &(is_below ? self->model->lower : self->model->upper)[kink->offset];
    view_read(original->views[k], self->graph->terms[side].values, term_elements(original), bound);
    for (size_t i = 0; i < shape_size(original->shape); i++) {
        if (!((is_below ? bound[i] : -bound[i]) < INFINITY)) {
            return error_set(self->error, "an argument of `%s` is %g, so it has no finite value",
                             kink_name(original), bound[i]);
        }
    }
    return true;
}

static bool add_sides(const Rewriter *self, const Kink *kink, const char *name)
{
    Graph *graph = self->graph;
    const Term *original = &kink->original;
    if (original->function == FUNCTION_ABS) {
        return add_row(self, name, original->a, kink->id) &&
               add_row(self, name, algebra_unary(graph, FUNCTION_NEGATE, original->a, self->error),
                       kink->id);
    }
    return add_side(self, kink, name, 0) &&
           (original->b == NO_TERM || add_side(self, kink, name, 1));
}

/* Turns the term `id` into a helper variable that stands for `original`. NULL after an error. */
static const Kink *add_helper(const Rewriter *self, TermId id, Term original)
{
    Tape *tape = self->tape;
    Graph *graph = self->graph;
    char name[48];
    snprintf(name, sizeof name, "%s(...)", kink_name(&original));
    graph_add_source(graph, name, source_origin(&graph->sources[original.place.source]));
    graph->terms[id] = (Term){.kind = TERM_VARIABLE,
                              .shape = original.shape,
                              .views = {view_line((ptrdiff_t)self->model->size, 1)},
                              .place = graph->place,
                              .varies = true};
    graph->place = original.place;
    /* Stored states know it by its name. */
    snprintf(name, sizeof name, "%s(...) %zu", kink_name(&original), tape->kink_count);
    Kink *kink = &tape->kinks[tape->kink_count++];
    *kink = (Kink){id, original, self->model->size};
    return hidden_add_variable(tape, self->model, name, original.shape, self->error) ? kink : NULL;
}

static Variable *newest_helper(const Model *model)
{
    return &model->variables[model->variable_count + model->hidden_variable_count - 1];
}

static bool add_length(const Rewriter *self, TermId id, Term norm)
{
    const Kink *kink = add_helper(self, id, norm);
    if (kink != NULL) {
        vector_fill(&self->model->lower[kink->offset], 0, shape_size(norm.shape));
    }
    return kink != NULL;
}

/* The radius takes the place that algebra.c has kept before the norm. Steps may violate a row, and
 * would then forget that a norm is not negative; so in a row it is a bounded helper of its own. */
static bool rewrite_norm(const Rewriter *self, TermId id)
{
    Graph *graph = self->graph;
    Term norm = graph->terms[id];
    free(graph->terms[id - 1].values);
    if (!add_length(self, id - 1, norm)) {
        return false;
    }
    newest_helper(self->model)->is_radius = true;
    if (self->row_pushes[id] == 0) {
        graph->terms[id].function = FUNCTION_NORM_BOUND;
        graph->terms[id].b = id - 1;
        graph->terms[id].views[1] = norm.views[0];
        return true;
    }
    return add_length(self, id, norm) &&
           add_row(self, newest_helper(self->model)->name,
                   algebra_binary(graph, FUNCTION_NORM_BOUND, norm.a, id - 1, self->error), id);
}

static bool rewrite(const Rewriter *self, TermId id)
{
    Term original = self->graph->terms[id];
    if (is_norm(&original)) {
        return rewrite_norm(self, id) || blame(self, original.place);
    }
    const Kink *kink = add_helper(self, id, original);
    return (kink != NULL && add_sides(self, kink, newest_helper(self->model)->name)) ||
           blame(self, original.place);
}

static bool is_replaced(const Rewriter *self, TermId id)
{
    const Term *term = &self->graph->terms[id];
    bool is_pointed = is_norm(term) && term->varies && self->pushes[id] == PUSH_DOWN &&
                      self->intervals[id].low == 0;
    return must_go(term) || (is_pointed && shape_size(term->shape) > 0);
}

static void note_total_pushes(const Rewriter *self)
{
    for (TermId id = 1; id < self->term_count; id++) {
        const Term *term = &self->graph->terms[id];
        if (term->kind == TERM_VARIABLE && term->views[0].offset < 0) {
            self->model->totals[total_of_provisional(term->views[0].offset)].push =
                self->pushes[id];
        }
    }
}

static size_t count_candidates(const Graph *graph)
{
    size_t count = 0;
    for (size_t id = 1; id < graph->term_count; id++) {
        count += graph->terms[id].is_live && monotone_need(&graph->terms[id]) != 0;
    }
    return count;
}

bool kinks_rewrite(Tape *tape, Model *model, Error *error)
{
    Graph *graph = &tape->graph;
    tape_mark_live(tape);
    size_t candidates = count_candidates(graph);
    if (candidates == 0 && model->total_count == 0) {
        return true;
    }
    Rewriter self = {tape, graph, model, graph->term_count, monotone_intervals(graph, model, error),
                     NULL, NULL,  error};
    if (self.intervals == NULL) {
        return blame(&self, tape->objective.place);
    }
    self.pushes = memory_new(graph->term_count, sizeof *self.pushes);
    self.row_pushes = memory_new(graph->term_count, sizeof *self.pushes);
    find_pushes(&self);
    note_total_pushes(&self);
    tape->kinks = memory_new(2 * candidates, sizeof *tape->kinks);
    bool ok = true;
    for (TermId id = 1; ok && id < self.term_count; id++) {
        ok = !is_replaced(&self, id) || (check_exact(&self, id) && rewrite(&self, id));
    }
    free(self.intervals);
    free(self.pushes);
    free(self.row_pushes);
    return ok;
}

/* Settling */

static void settle(const Tape *tape, const Model *model, const Kink *kink, double least_norm)
{
    const Term *terms = tape->graph.terms;
    const Term *original = &kink->original;
    double *values = &tape->memory[kink->offset];
    size_t size = shape_size(original->shape);
    if (original->kind == TERM_SUM) {
        const Term *a = &terms[original->a];
        operation_extremum(original, a->values, shape_size(a->shape), values);
        return;
    }
    const double *bound = original->function == FUNCTION_MAXIMUM ? model->lower : model->upper;
    for (size_t i = 0; i < size; i++) {
        double sides[2] = {0, 0};
        for (size_t k = 0; k < term_operand_count(original); k++) {
            const Term *side = &terms[term_operand(original, k)];
            sides[k] = side->varies ? side->values[view_index(original->views[k], i)]
                                    : bound[kink->offset + i];
        }
        function_values(original->function, &(Arguments){1, &sides[0], &sides[1], NULL, true},
                        &values[i]);
        values[i] = is_norm(original) && values[i] == 0 ? least_norm : values[i];
    }
}

void kinks_settle(Tape *tape, const Model *model, double *x, double least_norm)
{
    tape_focus(tape, (Range){0, tape->size});
    vector_copy(tape->memory, x, tape->size);
    const Kink *next = tape->kinks;
    for (TermId id = 1; next < tape->kinks + tape->kink_count; id++) {
        if (id != next->id) {
            tape_forward_term(tape, id);
            continue;
        }
        settle(tape, model, next, least_norm);
        /* Where the argument is undefined, its own row will say so. */
        for (size_t j = next->offset; j < next->offset + shape_size(next->original.shape); j++) {
            x[j] = isfinite(tape->memory[j]) ? tape->memory[j]
                                             : clamp(x[j], model->lower[j], model->upper[j]);
        }
        next++;
    }
    tape->has_values = false;
}
