/* A problem, a handle and the forces, which most test cases need together. */
#ifndef FIXTURE_H
#define FIXTURE_H

#include <math.h>
#include <string.h>

#include "planted.h"
#include "reference.h"
#include "solving.h"
#include "variants.h"

typedef struct {
    problem *p;
    stickslip_solver *solver;
    double *x;
} fixture;

/* Takes over the problem. */
static inline fixture set_up(problem *p) { return (fixture){p, solver_for(p), reals(p->n)}; }

static inline void tear_down(fixture f) {
    stickslip_destroy(f.solver);
    problem_destroy(f.p);
    free(f.x);
}

/* Passes the problem's present bounds and law, and checks that it solves. */
#define CHECK_FIXTURE(f) (update_solver((f).solver, (f).p), CHECK_SOLVES((f).solver, (f).p, (f).x))

/* The steel brick at k = 4, or smaller under valgrind. */
static inline problem *small_brick(double mu) {
    return steel_brick_problem(small_run() ? 2 : 4, mu);
}

/* About twice what that brick ordinarily takes. */
enum { USUAL_PRODUCTS = 50 };

/* Tresca's law and Coulomb's, as arguments for the brick. */
#define FOR_BOTH_LAWS(mu)                                                                          \
    for (double mu = BRICK_TRESCA; mu != 0 && (describe("mu = %g", mu), 1); mu = mu < 0 ? 0.4 : 0)

static inline double *copy_of(int64_t n, const double *x) {
    return memcpy(reals(n), x, n * sizeof *x);
}

static inline int same_bits(int64_t n, const double *x, const double *y) {
    return memcmp(x, y, n * sizeof *x) == 0;
}

#endif
