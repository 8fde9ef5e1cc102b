/* The paper's methods. */
#ifndef METHODS_H
#define METHODS_H

#include "fixture.h"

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

/* problem_assemble lists every entry, a column at a time. */
static inline void multiply_dense(void *model, const double *x, double *y) {
    const triplets *a = model;
    memset(y, 0, a->rows * sizeof *y);
    for (int64_t j = 0; j < a->columns; j++)
        for (int64_t i = 0; i < a->rows; i++) y[i] += a->value[j * a->rows + i] * x[j];
}

/* Makes a brick multiply by its entries p->a, which is quicker and lets a test change them. */
static inline problem *assembled(problem *brick) {
    problem_assemble(brick);
    CHECK_EQUAL(brick->a.entries, brick->n * brick->n);
    brick->destroy(brick->model);
    brick->model = &brick->a, brick->multiply = multiply_dense, brick->destroy = NULL;
    return brick;
}

#endif
