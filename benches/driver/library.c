/* The library's runs by callbacks and from an assembled A. */
#include <math.h>
#include <string.h>

#include "library.h"
#include "measure.h"
#include "reference.h"
#include "runs.h"

static double deadline, longest_reduction;

void need(stickslip_solver *solver, int32_t status) {
    if (status < 0) give_up("%s: %s", stickslip_status_name(status), stickslip_last_error(solver));
}

static int32_t monitor(void *with_history, int64_t iteration, int64_t products, double residual) {
    (void)iteration;
    if (with_history) record_history(products, residual);
    return now() > deadline;
}

static void print_line(void *stream, const char *line) { fprintf(stream, "%s\n", line); }

/* The all-reduce of a single rank, which makes the library act as it does on many. */
static int32_t reduce_alone(void *context, int64_t count, double *values, int32_t operation) {
    (void)context, (void)values, (void)operation;
    if (count > longest_reduction) longest_reduction = count;
    return 0;
}

stickslip_solver *configured_solver(problem *p) {
    static const char *const INTEGERS[] = {"threads", "max_products", "max_directions", "memory_budget"};
    static const char *const REALS[] = {"tolerance", "pf_r_tol", "pf_c_fact", "kprgp_gamma"};
    stickslip_solver *solver = NULL;
    need(NULL, stickslip_create(p->contacts, p->dimension, p->free_unknowns, p->layout, &solver));
    update_solver(solver, p);
    for (int i = 0; i < COUNT(REALS); i++)
        if (text_argument(REALS[i], NULL))
            need(solver, stickslip_set_real(solver, REALS[i], number_argument(REALS[i], 0)));
    for (int i = 0; i < COUNT(INTEGERS); i++)
        if (text_argument(INTEGERS[i], NULL))
            need(solver, stickslip_set_integer(solver, INTEGERS[i], (int64_t)number_argument(INTEGERS[i], 0)));
    deadline = now() + number_argument("limit", INFINITY);
    need(solver, stickslip_set_monitor(solver, monitor, argument_is("history", "1") ? p : NULL));
    if (argument_is("log", "1")) need(solver, stickslip_set_log(solver, print_line, stderr));
    if (argument_is("allreduce", "1")) need(solver, stickslip_set_allreduce(solver, reduce_alone, NULL));
    return solver;
}

void record_results(stickslip_solver *solver, int32_t status) {
    static const char *const RESULTS[] = {"iterations", "directions", "factorizations", "reductions", "reduced_values"};
    need(solver, status);
    record("status", status);
    record("longest_reduction", longest_reduction);
    for (int i = 0; i < COUNT(RESULTS); i++) record(RESULTS[i], integer_result(solver, RESULTS[i]));
}

void run_callbacks(problem *p, const char *method) {
    double *x = filled(p->n, 0), start = start_measuring();
    stickslip_solver *solver = configured_solver(p);
    need(solver, stickslip_set_string(solver, "method", method));
    need(solver, stickslip_set_operator(solver, timed_matvec, problem_diagonal, p));
    int32_t status = stickslip_solve(solver, p->b, x);
    stop_measuring(start);
    record_results(solver, status);
    record_products(p);
    judge(p, x);
}

void run_matrix(problem *p) {
    stickslip_matrix *a = matrix_from(&p->a, STICKSLIP_FULL);
    double *x = filled(p->n, 0), start = start_measuring();
    stickslip_solver *solver = configured_solver(p);
    need(solver, stickslip_set_matrix(solver, a));
    int32_t status = stickslip_solve(solver, p->b, x);
    stop_measuring(start);
    record_results(solver, status);
    record("products", integer_result(solver, "products"));
    judge(p, x);
}

void run_load_steps(problem *brick) {
    double *x = reals(brick->n), *b = reals(LOAD_STEPS * brick->n), *forces = reals(LOAD_STEPS * brick->n);
    size_t bytes = brick->n * sizeof *x;
    for (int step = 0; step < LOAD_STEPS; step++) {
        brick_set_load_step(brick, step);
        memcpy(b + step * brick->n, brick->b, bytes);
    }
    int warm = !argument_is("cold", "1");
    double start = start_measuring(), worst = 0;
    stickslip_solver *solver = configured_solver(brick);
    need(solver, stickslip_set_operator(solver, timed_matvec, problem_diagonal, brick));
    need(solver, stickslip_set_integer(solver, "warm_start", warm));
    for (int step = 0; step < LOAD_STEPS; step++) {
        if (!warm) need(solver, stickslip_forget_operator(solver));
        need(solver, stickslip_solve(solver, b + step * brick->n, x));
        memcpy(forces + step * brick->n, x, bytes);
        record(step == 0 ? "first_products" : "last_products", integer_result(solver, "products"));
    }
    stop_measuring(start);
    record_products(brick);
    for (int step = 0; step < LOAD_STEPS; step++) {
        memcpy(brick->b, b + step * brick->n, bytes);
        worst = fmax(worst, problem_residual(brick, forces + step * brick->n, NULL));
    }
    record("residual", worst);
}
