/* The tests' own residual and reference problems, against known values and without the solver. */
#include <math.h>

#include "check.h"
#include "reference.h"

/* A projected gradient iteration with a safe step: slow, and too simple to be wrong. */
static double *projected_gradient(const problem *p, double step, int iterations) {
    double *x = reals(p->n), *ahead = reals(p->n), *next = reals(p->n);
    for (int k = 0; k < iterations; k++) {
        problem_gradient(p, ahead, NULL, next);
        for (int64_t i = 0; i < p->n; i++) next[i] = ahead[i] - step * next[i];
        problem_project(p, next);
        for (int64_t i = 0; i < p->n; i++) {
            ahead[i] = next[i] + 0.95 * (next[i] - x[i]);
            x[i] = next[i];
        }
    }
    free(ahead), free(next);
    return x;
}

static double largest_eigenvalue(const problem *p) {
    double *v = reals(p->n), *av = reals(p->n), size = 0;
    for (int64_t i = 0; i < p->n; i++) v[i] = sin(1.0 + i * i);
    for (int k = 0; k < 50; k++) {
        p->multiply(p->model, v, av);
        size = 0;
        for (int64_t i = 0; i < p->n; i++) size = hypot(size, av[i]);
        for (int64_t i = 0; i < p->n; i++) v[i] = av[i] / size;
    }
    free(v), free(av);
    return size;
}

LARGE_TEST(the_brick_is_the_reference_brick) {
    problem *p = steel_brick_problem(4, BRICK_TRESCA);
    double *x = projected_gradient(p, 1 / largest_eigenvalue(p), 2000);
    CHECK_AT_MOST(problem_residual(p, x, NULL), 1e-8);
    for (int c = 0; c < 3; c++) CHECK_CLOSE(problem_sum(p, x, c), BRICK_REFERENCES[0].sum[c], 2e-7);
    CHECK_CLOSE(problem_objective(p, x), BRICK_REFERENCES[0].objective, 1e-8);
    free(x);
    problem_destroy(p);
}

TEST(the_chord_is_the_reference_chord) {
    problem *p = chord_problem(64);
    double *x = projected_gradient(p, 1 / largest_eigenvalue(p), 1000);
    CHECK_CLOSE(problem_objective(p, x), CHORD_OBJECTIVE_64, 1e-8);
    free(x);
    problem_destroy(p);
}

LARGE_TEST(the_sphere_carries_the_load_of_theory) {
    problem *p = sphere_problem(32);
    double *x = projected_gradient(p, 1 / largest_eigenvalue(p), 600);
    CHECK_CLOSE(problem_sum(p, x, 0), SPHERE_NORMAL_LOAD, 2e-3);
    CHECK_CLOSE(problem_sum(p, x, 1), 0.3 * SPHERE_NORMAL_LOAD * (1 - pow(0.5, 1.5)), 5e-3);
    free(x);
    problem_destroy(p);
}

TEST(the_projection_on_an_ellipse_is_the_nearest_point) {
    problem *p = problem_create(1, 3, 0, STICKSLIP_INTERLEAVED);
    p->law = ORTHOTROPIC_TRESCA;
    p->cohesion[0][0] = 5, p->cohesion[1][0] = 10;
    /* (3, 8) lies on the ellipse, and (3, 2) is normal to it there. */
    double y[3] = {-1, 3 + 3, 8 + 2};
    problem_project(p, y);
    CHECK_AT_MOST(relative_error(3, y, (double[]){0, 3, 8}), 1e-14);
    problem_destroy(p);
}

TEST(the_residual_follows_its_definition) {
    problem *p = problem_create(1, 2, 0, STICKSLIP_INTERLEAVED);
    triplets a = triplets_create(2, 2, 2);
    triplets_add(&a, 0, 0, 4);
    triplets_add(&a, 1, 1, 4);
    problem_set_matrix(p, a);
    problem_set_coulomb(p, 0.75, 0);
    p->b[0] = 16, p->b[1] = 40;
    CHECK_EQUAL(problem_residual(p, (double[]){4, 3}, NULL), 0);
    CHECK_CLOSE(problem_residual(p, (double[]){4, 0}, NULL), 3.0 / 4, 1e-15);
    p->g = triplets_create(1, 2, 1);
    triplets_add(&p->g, 0, 0, 1);
    p->e = filled(1, 8);
    CHECK_EQUAL(problem_residual(p, (double[]){8, 6}, (double[]){16}), 0);
    CHECK_CLOSE(problem_residual(p, (double[]){4, 3}, (double[]){0}), 4.0 / 5, 1e-15);
    problem_destroy(p);
}
