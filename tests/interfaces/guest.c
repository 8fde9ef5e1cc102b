/* Solves in each way between two marks, for strace to show what the library asks of the system.
   The argument is the number of threads. */
#define _POSIX_C_SOURCE 200809L
#include <stdlib.h>
#include <unistd.h>

#include "modelling.h"

static void mark(const char *name) { CHECK(access(name, F_OK) != 0); }

static void solve_and_destroy(stickslip_solver *solver, problem *p, int threads) {
    double *x = reals(p->n);
    CHECK_OK(stickslip_set_integer(solver, "threads", threads));
    CHECK_SOLVES(solver, p, x);
    stickslip_destroy(solver);
    free(x);
}

int main(int argc, char **argv) {
    const int threads = argc > 1 ? atoi(argv[1]) : 1;
    problem *brick = steel_brick_problem(6, 0.4), *chord = chord_problem(256);

    mark("first-mark");
    solve_and_destroy(solver_for(brick), brick, threads);
    solve_and_destroy(matrix_solver_for(chord), chord, threads);
    model *m = model_create(steel_brick(8), 0.4, &STEEL_BRICK_LOADING);
    CHECK_OK(stickslip_set_integer(m->solver, "threads", threads));
    CHECK_OK(model_set(m, BY_MATRIX));
    CHECK(model_check_solves(m));
    model_destroy(m);
    mark("last-mark");

    problem_destroy(brick);
    problem_destroy(chord);
    return check_failures() != 0;
}
