#include "problem.h"

#include <math.h>
#include <string.h>

problem *problem_create(int64_t contacts, int32_t dimension, int64_t free_unknowns,
                        int32_t layout) {
    problem *p = allocate(1, sizeof *p);
    int64_t n = contacts * dimension + free_unknowns;
    *p = (problem){.contacts = contacts,
                   .free_unknowns = free_unknowns,
                   .n = n,
                   .dimension = dimension,
                   .layout = layout,
                   .b = reals(n),
                   .diagonal = reals(n),
                   .lower = reals(contacts),
                   .cohesion = {reals(contacts), reals(contacts)},
                   .mu = {reals(contacts), reals(contacts)}};
    return p;
}

void problem_destroy(problem *p) {
    if (p->destroy) p->destroy(p->model);
    double *arrays[] = {p->b,           p->diagonal, p->lower, p->cohesion[0],
                        p->cohesion[1], p->mu[0],    p->mu[1], p->e};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) free(arrays[i]);
    triplets_destroy(&p->a);
    triplets_destroy(&p->g);
    free(p);
}

static void multiply_by_matrix(void *model, const double *x, double *y) {
    triplets_multiply(model, x, y);
}

void problem_set_matrix(problem *p, triplets a) {
    triplets_destroy(&p->a);
    p->a = a;
    p->model = &p->a;
    p->multiply = multiply_by_matrix;
    memset(p->diagonal, 0, p->n * sizeof *p->diagonal);
    for (int64_t e = 0; e < a.entries; e++)
        if (a.row[e] == a.column[e]) p->diagonal[a.row[e]] += a.value[e];
}

void problem_set_coulomb(problem *p, double mu, double cohesion) {
    p->law = COULOMB;
    for (int64_t c = 0; c < p->contacts; c++) {
        p->mu[0][c] = p->mu[1][c] = mu;
        p->cohesion[0][c] = p->cohesion[1][c] = cohesion;
    }
}

void problem_set_tresca(problem *p, double slip_bound) {
    problem_set_coulomb(p, 0, slip_bound);
    p->law = TRESCA;
}

int64_t problem_index(const problem *p, int64_t contact, int component) {
    return p->layout ? component * p->contacts + contact : contact * p->dimension + component;
}

double problem_slip_bound(const problem *p, int64_t contact, int tangent, double normal_force) {
    if (p->law == FRICTIONLESS) return 0;
    int t = p->law == ORTHOTROPIC_TRESCA || p->law == ORTHOTROPIC_COULOMB ? tangent : 0;
    return p->cohesion[t][contact] + p->mu[t][contact] * fmax(normal_force, 0);
}

int32_t problem_matvec(void *context, int64_t n, const double *x, double *y) {
    problem *p = context;
    if (n != p->n) return 1;
    p->products++;
    p->multiply(p->model, x, y);
    return 0;
}

int32_t problem_diagonal(void *context, int64_t n, double *diagonal) {
    const problem *p = context;
    if (n != p->n) return 1;
    memcpy(diagonal, p->diagonal, n * sizeof *diagonal);
    return 0;
}

void problem_gradient(const problem *p, const double *x, const double *alpha, double *gradient) {
    p->multiply(p->model, x, gradient);
    for (int64_t i = 0; i < p->n; i++) gradient[i] -= p->b[i];
    for (int64_t e = 0; alpha && e < p->g.entries; e++)
        gradient[p->g.column[e]] -= p->g.value[e] * alpha[p->g.row[e]];
}

double problem_objective(const problem *p, const double *x) {
    double *gradient = reals(p->n), objective = 0;
    problem_gradient(p, x, NULL, gradient);
    for (int64_t i = 0; i < p->n; i++) objective += x[i] * (gradient[i] - p->b[i]) / 2;
    free(gradient);
    return objective;
}

double problem_sum(const problem *p, const double *x, int component) {
    double sum = 0;
    for (int64_t c = 0; c < p->contacts; c++) sum += x[problem_index(p, c, component)];
    return sum;
}

double relative_error(int64_t n, const double *x, const double *reference) {
    double error = 0, size = 0;
    for (int64_t i = 0; i < n; i++) {
        error = hypot(error, x[i] - reference[i]);
        size = hypot(size, reference[i]);
    }
    return error == 0 ? 0 : error / size;
}
