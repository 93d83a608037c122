#include "load/nl/ampl.h"

#include "base/memory.h"
#include "base/vector.h"
#include "common/trial.h"
#include "load/nl/ampl_read.h"

#include <fenv.h>
#include <pthread.h>

/* Last, since it defines many short names as macros. Those below stand for fields of `asl`. */
#define NO_STDIO1
#include <asl.h>

/* The library keeps the model at work in a global. */
static pthread_mutex_t library_lock = PTHREAD_MUTEX_INITIALIZER;

static ASL *enter(const Ampl *ampl)
{
    pthread_mutex_lock(&library_lock);
    set_cur_ASL(ampl->library);
    return ampl->library;
}

static void leave(void)
{
    pthread_mutex_unlock(&library_lock);
}

typedef enum { OBJECTIVE, BODIES, GRADIENT, JACOBIAN, JACOBIAN_ROW, HESSIAN } Quantity;

typedef struct {
    Quantity quantity;
    double *x; /* the Hessian is taken at the last one */
    double *out;
    int row;
    double *objective_weights;
    double *body_weights;
} Task;

static void run_task(ASL *asl, const Task *task)
{
    switch (task->quantity) {
    case OBJECTIVE:
        *task->out = objval(0, task->x, NULL);
        break;
    case BODIES:
        conval(task->x, task->out, NULL);
        break;
    case GRADIENT:
        objgrd(0, task->x, task->out, NULL);
        break;
    case JACOBIAN:
        jacval(task->x, task->out, NULL);
        break;
    case JACOBIAN_ROW:
        asl->i.congrd_mode = 2; /* write to the row's places in the whole Jacobian */
        congrd(task->row, task->x, task->out, NULL);
        break;
    case HESSIAN:
        sphes(task->out, -1, n_obj > 0 ? task->objective_weights : NULL,
              n_con > 0 ? task->body_weights : NULL);
        break;
    }
}

/* Where the model is undefined, the library jumps to err_jmp. But when one of its functions has
 * called another, that is cleared: it then prints a message, and exits unless err_jmp1 is set. */
static bool survives(ASL *asl, const Task *task)
{
    Jmp_buf escape;
    if (setjmp(escape.jb) != 0) {
        return false;
    }
    err_jmp = err_jmp1 = &escape;
    run_task(asl, task);
    err_jmp = err_jmp1 = NULL;
    return true;
}

/* After a failure, cv_index tells if a defined variable is at fault, and co_index which row is. */
static bool compute(const Ampl *ampl, Task task)
{
    ASL *asl = ampl->library;
    FILE *messages = Stderr;
    Stderr = ampl->sink;
    cv_index = 0;
    bool ok = survives(asl, &task);
    Stderr = messages;
    if (!ok) { /* it must not reuse what it had half computed */
        err_jmp = err_jmp1 = NULL;
        x0kind = ASL_first_x;
        asl->i.x_known = 0;
    }
    return ok;
}

static double sense(ASL *asl)
{
    return objtype[0] != 0 ? -1 : 1;
}

bool ampl_is_maximized(const Ampl *ampl)
{
    return ampl->objective_count > 0 && sense(ampl->library) < 0;
}

static bool evaluate(const Ampl *ampl, double *x, double *objective, double *bodies)
{
    ASL *asl = ampl->library;
    co_index = 0;
    *objective = 0;
    if (n_obj > 0) {
        if (!compute(ampl, (Task){.quantity = OBJECTIVE, .x = x, .out = objective})) {
            return false;
        }
        *objective *= sense(asl);
    }
    return n_con == 0 || compute(ampl, (Task){.quantity = BODIES, .x = x, .out = bodies});
}

bool ampl_values(Ampl *ampl, double *x, double *objective, double *bodies)
{
    ASL *asl = enter(ampl);
    bool ok = evaluate(ampl, x, objective, bodies);
    bool is_marked = !ok && cv_index == 0 && co_index < n_con;
    if (is_marked) {
        vector_fill(bodies, 0, ampl->constraint_count);
        *(co_index < 0 ? objective : &bodies[co_index]) = NAN;
    }
    leave();
    return ok || is_marked;
}

/* The whole Jacobian stops at the first row that fails, though that may have no weight. */
static void differentiate_rows_apart(const Ampl *ampl, Task task)
{
    ASL *asl = ampl->library;
    task.quantity = JACOBIAN_ROW;
    for (task.row = 0; task.row < n_con; task.row++) {
        if (!compute(ampl, task)) {
            for (const cgrad *term = Cgrad[task.row]; term != NULL; term = term->next) {
                task.out[term->goff] = NAN;
            }
        }
    }
}

void ampl_derivatives(Ampl *ampl, double *x, double *gradient, double *jacobian)
{
    ASL *asl = enter(ampl);
    vector_fill(gradient, 0, ampl->variable_count);
    if (n_obj > 0) {
        bool ok = compute(ampl, (Task){.quantity = GRADIENT, .x = x, .out = gradient});
        for (size_t j = 0; j < ampl->variable_count; j++) {
            gradient[j] = ok ? sense(asl) * gradient[j] : NAN;
        }
    }
    if (n_con > 0 && !compute(ampl, (Task){.quantity = JACOBIAN, .x = x, .out = jacobian})) {
        differentiate_rows_apart(ampl, (Task){.x = x, .out = jacobian});
    }
    leave();
}

bool ampl_hessian(Ampl *ampl, double *x, double objective_weight, double *body_weights,
                  double *hessian)
{
    ASL *asl = enter(ampl);
    double unused = 0;
    if (n_obj > 0) {
        ampl->objective_weights[0] = sense(asl) * objective_weight;
    }
    bool ok = evaluate(ampl, x, &unused, NULL) &&
              compute(ampl, (Task){.quantity = HESSIAN,
                                   .out = hessian,
                                   .objective_weights = ampl->objective_weights,
                                   .body_weights = body_weights});
    leave();
    return ok;
}

static Ampl *load(const AmplRequest *request, Error *error)
{
    Ampl *ampl = memory_new(1, sizeof *ampl);
    ampl->sink = fopencookie(NULL, "w", (cookie_io_functions_t){0});
    if (ampl->sink == NULL) {
        abort(); /* out of memory */
    }
    fenv_t environment; /* the library changes the processor's precision */
    fegetenv(&environment);
    pthread_mutex_lock(&library_lock);
    bool ok = ampl_read(ampl, request, error);
    pthread_mutex_unlock(&library_lock);
    fesetenv(&environment);
    if (!ok) {
        ampl_close(ampl);
        return NULL;
    }
    return ampl;
}

/* Some damage shows only when the model is used. */
static void exercise(Ampl *ampl, double shift)
{
    double *x = vector_new(ampl->variable_count, 0);
    for (size_t j = 0; j < ampl->variable_count; j++) {
        NlRange bounds = ampl->numbers.bounds[j];
        x[j] = clamp(ampl->numbers.start[j] + shift, bounds.lower, bounds.upper);
    }
    double *by_row = vector_new(ampl->constraint_count, 0);
    double *gradient = vector_new(ampl->variable_count, 0);
    double *entries = vector_new(ampl->jacobian.count + ampl->hessian.count, 0);
    double objective = 0;
    ampl_values(ampl, x, &objective, by_row);
    vector_fill(by_row, 1, ampl->constraint_count);
    ampl_derivatives(ampl, x, gradient, entries);
    if (ampl->hessian.rows != NULL) {
        ampl_hessian(ampl, x, 1, by_row, entries);
    }
    free(entries);
    free(gradient);
    free(by_row);
    free(x);
}

static bool try_file(const void *request, Error *error)
{
    pthread_mutex_init(&library_lock, NULL); /* a thread of the parent may have held it */
    Ampl *ampl = load(request, error);
    if (ampl == NULL) {
        return false;
    }
    exercise(ampl, 0);
    exercise(ampl, 0.1); /* many functions are undefined at 0, which ends an evaluation early */
    ampl_close(ampl);
    return true;
}

Ampl *ampl_open(const char *path, const NlHeader *header, Error *error)
{
    size_t file_size = header->rest.size;
    AmplRequest request = {path, header, false};
    /* A dense Hessian may have been too much, unless the file is too short for many variables. */
    if (!trial_run(try_file, &request, file_size, error)) {
        request.is_frugal = true;
        if (file_size < SMALL_MODEL || !trial_run(try_file, &request, file_size, error)) {
            return NULL;
        }
    }
    return load(&request, error);
}

void ampl_close(Ampl *ampl)
{
    enter(ampl);
    ASL_free(&ampl->library);
    leave();
    (void)fclose(ampl->sink);
    nl_numbers_free(&ampl->numbers);
    free(ampl->jacobian.rows);
    free(ampl->jacobian.columns);
    free(ampl->hessian.rows);
    free(ampl->hessian.columns);
    free(ampl->objective_weights);
    free(ampl);
}
