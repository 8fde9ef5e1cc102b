/* Solves that cannot succeed must end promptly, with a true status. */
#include "methods.h"

static void check_all_end(problem *p, const char *what, int32_t status, const char *words, int64_t most_products) {
    double *x = reals(p->n);
    EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, what);
        CHECK_OK(stickslip_set_real(solver, "tolerance", status == STICKSLIP_STALLED ? 1e-19 : 1e-10));
        CHECK_STATUS(SOLVE(solver, p, x), status);
        CHECK_MESSAGE(solver, words);
        CHECK_AT_MOST(p->products, most_products);
        if (status > 0) CHECK_AT_MOST(problem_residual(p, x, NULL), status == STICKSLIP_STALLED ? 1e-10 : 1e-2);
        stickslip_destroy(solver);
    }
    free(x);
    problem_destroy(p);
}

static problem *dense_brick(int has_coulomb) { return assembled(steel_brick_problem(2, has_coulomb ? 0.3 : BRICK_TRESCA)); }

TEST(orthotropic_friction_is_refused) {
    problem *p = dense_brick(0);
    p->law = ORTHOTROPIC_TRESCA;
    for (int64_t c = 0; c < p->contacts; c++) p->cohesion[1][c] = 2 * p->cohesion[0][c];
    check_all_end(p, "an ellipse", STICKSLIP_UNSUPPORTED, "orthotropic", 0);
}

TEST(equalities_are_refused) {
    mesh floating = steel_brick(1);
    floating.clamped = 0;
    problem *p = brick_problem(floating);
    problem_set_coulomb(p, 0.5, 0);
    check_all_end(p, "a floating body", STICKSLIP_UNSUPPORTED, "equalities", 0);
}

static int32_t reduce_alone(void *context, int64_t count, double *values, int32_t operation) {
    (void)context, (void)count, (void)values, (void)operation;
    return 0;
}

TEST(a_distributed_solve_is_refused) {
    problem *p = dense_brick(1);
    double *x = reals(p->n);
    EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, "one rank of many");
        CHECK_OK(stickslip_set_allreduce(solver, reduce_alone, NULL));
        CHECK_STATUS(SOLVE(solver, p, x), STICKSLIP_UNSUPPORTED);
        CHECK_MESSAGE(solver, "distributed");
        stickslip_destroy(solver);
    }
    free(x);
    problem_destroy(p);
}

TEST(a_bad_operator_is_named) {
    for (int kind = 0; kind < 6; kind++) {
        problem *p = dense_brick(kind % 2);
        for (int64_t e = 0; e < p->a.entries; e++) {
            int32_t i = p->a.row[e], j = p->a.column[e];
            if (kind / 2 == 0 || (kind / 2 == 1 && i % 3 == 0 && j % 3 == 0)) p->a.value[e] *= -1;
            if (kind / 2 == 2 && i > j) p->a.value[e] = 0;
        }
        check_all_end(p, "a bad A", STICKSLIP_BAD_OPERATOR, kind < 4 ? "indefinite" : "unsymmetric", 50);
    }
}

TEST(a_clamped_contact_that_penetrates_has_no_solution) {
    for (int kind = 0; kind < 4; kind++) {
        problem *p = dense_brick(kind % 2);
        for (int64_t e = 0; e < p->a.entries; e++)
            if (p->a.row[e] / 3 == 5 || p->a.column[e] / 3 == 5) p->a.value[e] = 0;
        for (int j = 0; j < 3; j++) p->b[15 + j] = j ? 0 : 1e-3;
        /* The host's approximate diagonal need not show the zero row. */
        for (int j = 0; j < 3 && kind < 2; j++) p->diagonal[15 + j] = 0;
        check_all_end(p, "a zero row", STICKSLIP_NO_SOLUTION, "contact 5", 10000);
    }
}

/* Like an iterative solve with K, its error is repeatable but not linear. */
static void multiply_to_five_digits(void *model, const double *x, double *y) {
    multiply_dense(model, x, y);
    for (int64_t i = 0; i < ((triplets *)model)->rows; i++) {
        uint64_t state;
        memcpy(&state, &y[i], sizeof state);
        y[i] *= 1 + random_real(&state, -1e-5, 1e-5);
    }
}

TEST(an_inexact_product_is_named) {
    for (int kind = 0; kind < 2; kind++) {
        problem *p = dense_brick(kind);
        p->multiply = multiply_to_five_digits;
        check_all_end(p, "five digits", STICKSLIP_INEXACT_PRODUCT, "accuracy", 3000);
    }
}

TEST(a_tolerance_below_rounding_stalls) {
    for (int kind = 0; kind < 2; kind++) check_all_end(dense_brick(kind), "1e-19", STICKSLIP_STALLED, "not converged", 10000);
}

static int32_t stop_at_the_third(void *context, int64_t iteration, int64_t products, double residual) {
    (void)context, (void)products, (void)residual;
    return iteration == 3;
}

TEST(limits_and_monitors_are_obeyed) {
    problem *p = dense_brick(1);
    double *x = reals(p->n);
    EACH_VARIANT(v, p) {
        stickslip_solver *solver = variant_solver(p, v, "an early end");
        CHECK_OK(stickslip_set_monitor(solver, stop_at_the_third, NULL));
        CHECK_STATUS(SOLVE(solver, p, x), STICKSLIP_STOPPED);
        CHECK_EQUAL(integer_result(solver, "iterations"), 3);
        for (int limit = 1; limit < 16; limit++) {
            CHECK_OK(stickslip_set_monitor(solver, NULL, NULL));
            CHECK_OK(stickslip_forget_operator(solver));
            CHECK_OK(stickslip_set_integer(solver, "max_products", limit));
            CHECK_STATUS(SOLVE(solver, p, x), STICKSLIP_PRODUCT_LIMIT);
            CHECK_AT_MOST(p->products, limit);
            CHECK_CLOSE(real_result(solver, "residual"), problem_residual(p, x, NULL), 1e-6);
        }
        stickslip_destroy(solver);
    }
    free(x);
    problem_destroy(p);
}

/* A parameter at an end of its range may spoil the method, but not the status. */
TEST(extreme_parameters_end_promptly) {
    const char *names[] = {"pf_r_tol", "pf_c_fact", "pf_sigma_min", "pf_sigma_max", "pf_c_sigma", "pf_delta",
                           "pfc_delta", "pf_rho_1", "pf_rho_2", "pf_rho_3", "pf_omega", "pf_gamma", "pf_beta_0",
                           "pf_c_nu", "pf_c_z", "kprgp_gamma", "kprgp_alpha", "successive_r_tol", "successive_c_fact"};
    const double values[] = {1e-300, 1e-12, 0.5, 1 - 1e-12, 1, 2, 1e12, 1e300};
    for (int kind = 0; kind < 2; kind++) {
        problem *p = assembled(steel_brick_problem(1, kind ? 0.3 : BRICK_TRESCA));
        double *x = reals(p->n);
        for (int i = 0; i < (small_run() ? 1 : COUNT(names)); i++)
            for (int j = 0; j < COUNT(values); j++)
                for (const variant *v = VARIANTS; v < VARIANTS + 3; v++) {
                    stickslip_solver *solver = variant_solver(p, v, names[i]);
                    describe("%s = %g by %s", names[i], values[j], v->method);
                    if (stickslip_set_real(solver, names[i], values[j]) == STICKSLIP_OK) {
                        int32_t status = SOLVE(solver, p, x);
                        if (status != STICKSLIP_OK) CHECK_STATUS(status, STICKSLIP_STALLED);
                        CHECK_AT_MOST(p->products, 20000);
                    }
                    stickslip_destroy(solver);
                }
        free(x);
        problem_destroy(p);
    }
}
