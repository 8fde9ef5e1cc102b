/* Products that are only approximate, as from an iterative solve with K. */
#include "fixture.h"

typedef struct {
    problem *p;
    triplets k;
    double accuracy;
    uint64_t seed;
} rough_host;

static double dot(int64_t n, const double *x, const double *y) {
    double sum = 0;
    for (int64_t i = 0; i < n; i++) sum += x[i] * y[i];
    return sum;
}

/* Conjugate gradients on K, stopped at a relative residual. */
static int32_t iterative_product(void *context, int64_t n, const double *x, double *y) {
    rough_host *host = context;
    const body *solid = brick_body(host->p);
    int64_t dofs = solid->dofs;
    double *u = reals(dofs), *r = reals(dofs), *d = reals(dofs), *kd = reals(dofs),
           *lower = reals(dofs);
    triplets_multiply_transposed(&solid->b, x, r);
    double rr = dot(dofs, r, r), goal = host->accuracy * host->accuracy * rr, beta = 0;
    while (rr > goal) {
        for (int64_t i = 0; i < dofs; i++) d[i] = r[i] + beta * d[i];
        triplets_multiply(&host->k, d, kd);
        triplets_multiply_transposed(&host->k, d, lower);
        for (int64_t i = 0; i < dofs; i++) kd[i] += lower[i] - solid->stiffness_diagonal[i] * d[i];
        double step = rr / dot(dofs, d, kd), before = rr;
        for (int64_t i = 0; i < dofs; i++) u[i] += step * d[i], r[i] -= step * kd[i];
        rr = dot(dofs, r, r);
        beta = rr / before;
    }
    triplets_multiply(&solid->b, u, y);
    free(u), free(r), free(d), free(kd), free(lower);
    return n != host->p->n;
}

static int32_t noisy_product(void *context, int64_t n, const double *x, double *y) {
    rough_host *host = context;
    problem_matvec(host->p, n, x, y);
    for (int64_t i = 0; i < n; i++) y[i] *= 1 + host->accuracy * random_real(&host->seed, -1, 1);
    return 0;
}

static int32_t single_precision_product(void *context, int64_t n, const double *x, double *y) {
    problem_matvec(((rough_host *)context)->p, n, x, y);
    for (int64_t i = 0; i < n; i++) y[i] = (float)y[i];
    return 0;
}

static int32_t diagonal(void *context, int64_t n, double *values) {
    return problem_diagonal(((rough_host *)context)->p, n, values);
}

static void check_rough(stickslip_matvec_fn product, double accuracy, double tolerance,
                        int32_t expected, double error) {
    FOR_BOTH_LAWS (mu) {
        fixture f = set_up(steel_brick_problem(small_run()                    ? 2
                                               : product == iterative_product ? 3
                                                                              : 6,
                                               mu));
        rough_host host = {f.p, mesh_stiffness(&brick_body(f.p)->mesh), accuracy, 1};
        double *exact = SOLUTION_TO(f.p, 1e-9);
        CHECK_OK(stickslip_set_operator(f.solver, product, diagonal, &host));
        CHECK_OK(stickslip_set_real(f.solver, "tolerance", tolerance));
        CHECK_STATUS(stickslip_solve(f.solver, f.p->b, f.x), expected);
        if (expected != STICKSLIP_OK) CHECK_MESSAGE(f.solver, "accura");
        CHECK_AT_MOST(integer_result(f.solver, "products"),
                      expected == STICKSLIP_OK ? USUAL_PRODUCTS : 400);
        CHECK_AT_MOST(relative_error(f.p->n, f.x, exact), error);
        free(exact);
        triplets_destroy(&host.k);
        tear_down(f);
    }
}

LARGE_TEST(an_iterative_solve_limits_the_accuracy) {
    check_rough(iterative_product, 1e-5, 1e-10, STICKSLIP_INEXACT_PRODUCT, 1e-3);
}

LARGE_TEST(an_iterative_solve_that_is_good_enough_converges) {
    check_rough(iterative_product, 1e-9, 1e-6, STICKSLIP_OK, 1e-5);
    check_rough(iterative_product, 1e-5, 1e-3, STICKSLIP_OK, 1e-2);
}

/* A x is some hundred times D x on the brick, which magnifies an error relative to A x. */
TEST(noise_limits_the_accuracy) {
    check_rough(noisy_product, 1e-5, 1e-10, STICKSLIP_INEXACT_PRODUCT, 3e-2);
}

TEST(single_precision_limits_the_accuracy) {
    check_rough(single_precision_product, 0, 1e-10, STICKSLIP_INEXACT_PRODUCT, 1e-4);
}

TEST(slight_noise_does_no_harm) { check_rough(noisy_product, 1e-11, 1e-6, STICKSLIP_OK, 1e-5); }
