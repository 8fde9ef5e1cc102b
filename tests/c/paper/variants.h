/* The paper's methods, and problems to try them on. */
#ifndef VARIANTS_H
#define VARIANTS_H

#include <math.h>
#include <string.h>

#include "reference.h"
#include "solving.h"

typedef struct {
    const char *method, *coulomb_method;
} variant;

/* The last three differ from the first three, and from "auto", only under Coulomb's law. */
static const variant VARIANTS[] = {
    {"pf-normal", "direct"},     {"pf-augmented", "direct"},     {"kprgp", "direct"},
    {"pf-normal", "successive"}, {"pf-augmented", "successive"}, {"auto", "successive"},
};

#define EACH_VARIANT(v, p) \
    for (const variant *v = VARIANTS; v < VARIANTS + ((p)->law == COULOMB ? 6 : 3); v++)

static inline stickslip_solver *variant_solver(problem *p, const variant *v, const char *what) {
    stickslip_solver *solver = solver_for(p);
    describe("%s by %s, %s", what, v->method, v->coulomb_method);
    CHECK_OK(stickslip_set_string(solver, "method", v->method));
    CHECK_OK(stickslip_set_string(solver, "coulomb_method", v->coulomb_method));
    return solver;
}

/* Uniform in (-1, 1). */
static inline double draw(uint64_t *state) {
    *state = *state * 2862933555777941757u + 3037000493u;
    return (double)(*state >> 11) / 4503599627370496.0 - 1;
}

/* A small brick with A assembled, so that a test can change it. */
static inline problem *assembled(problem *brick) {
    problem *p = problem_create(brick->contacts, 3, 0, 0);
    triplets a = triplets_create(p->n, p->n, p->n * p->n);
    double *unit = reals(p->n), *column = reals(p->n);
    for (int64_t j = 0; j < p->n; unit[j++] = 0) {
        unit[j] = 1;
        brick->multiply(brick->model, unit, column);
        for (int64_t i = 0; i < p->n; i++) triplets_add(&a, i, j, column[i]);
    }
    problem_set_matrix(p, a);
    p->law = brick->law;
    memcpy(p->b, brick->b, p->n * sizeof *p->b);
    memcpy(p->diagonal, brick->diagonal, p->n * sizeof *p->b);
    memcpy(p->cohesion[0], brick->cohesion[0], p->contacts * sizeof *p->b);
    memcpy(p->mu[0], brick->mu[0], p->contacts * sizeof *p->b);
    free(unit), free(column);
    problem_destroy(brick);
    return p;
}

#endif
